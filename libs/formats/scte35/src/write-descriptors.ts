import { BitWriter } from './bit-writer';
import {
  CUEI,
  DescriptorTag,
  type SegmentationDescriptor,
  type SegmentationEvent,
  type SpliceDescriptor,
} from './descriptor-schemas';
import { Scte35Error } from './scte35-error';
import { upidBytes } from './upid';

const MAX_DESCRIPTOR_BYTES = 255;

function writeRestrictions(writer: BitWriter, restrictions: SegmentationEvent['deliveryRestrictions']): void {
  writer.flag(!restrictions);
  if (!restrictions) {
    writer.reserved(5);
    return;
  }
  writer.flag(restrictions.webDeliveryAllowedFlag).flag(restrictions.noRegionalBlackoutFlag);
  writer.flag(restrictions.archiveAllowedFlag).uint(restrictions.deviceRestrictions, 2);
}

function writeSegmentation(writer: BitWriter, event: SegmentationDescriptor): void {
  writer.uint(event.segmentationEventId, 32).flag(event.segmentationEventCancelIndicator ?? false);
  writer.flag(event.segmentationEventIdComplianceIndicator).reserved(6);
  if (event.segmentationEventCancelIndicator) return;

  const { components, segmentationDuration, subSegmentNum, subSegmentsExpected } = event;
  writer.flag(!components).flag(segmentationDuration !== undefined);
  writeRestrictions(writer, event.deliveryRestrictions);
  if (components) {
    writer.list(components, 8, (each) => writer.uint(each.componentTag, 8).reserved(7).uint(each.ptsOffset, 33));
  }
  if (segmentationDuration !== undefined) writer.uint(segmentationDuration, 40);
  const upid = upidBytes(event);
  writer.uint(event.segmentationUpidType, 8).uint(upid.length, 8).bytes(upid);
  writer.uint(event.segmentationTypeId, 8).uint(event.segmentNum, 8).uint(event.segmentsExpected, 8);
  if (subSegmentNum !== undefined && subSegmentsExpected !== undefined) {
    writer.uint(subSegmentNum, 8).uint(subSegmentsExpected, 8);
  }
}

function bodyBytes(descriptor: SpliceDescriptor): Buffer {
  const writer = new BitWriter().uint(descriptor.kind === 'unknown' ? descriptor.identifier : CUEI, 32);
  switch (descriptor.kind) {
    case 'avail':
      writer.uint(descriptor.providerAvailId, 32);
      break;
    case 'dtmf':
      writer.uint(descriptor.preroll, 8).uint(descriptor.dtmfChars.length, 3).reserved(5);
      writer.text(descriptor.dtmfChars, 'latin1');
      break;
    case 'segmentation':
      writeSegmentation(writer, descriptor);
      break;
    case 'time':
      writer.uint(descriptor.taiSeconds, 48).uint(descriptor.taiNs, 32).uint(descriptor.utcOffset, 16);
      break;
    case 'audio':
      writer.uint(descriptor.components.length, 4).reserved(4);
      for (const component of descriptor.components) {
        writer.uint(component.componentTag, 8).text(component.isoCode, 'latin1');
        writer.uint(component.bitStreamMode, 3).uint(component.numChannels, 4).flag(component.fullSrvcAudio);
      }
      break;
    case 'unknown':
      writer.text(descriptor.privateBytes, 'hex');
      break;
  }
  return writer.toBuffer();
}

export function descriptorLoopBytes(descriptors: SpliceDescriptor[]): Buffer {
  return Buffer.concat(
    descriptors.flatMap((descriptor, index) => {
      const body = bodyBytes(descriptor);
      if (body.length > MAX_DESCRIPTOR_BYTES) {
        const problem = `takes ${body.length} bytes; a descriptor holds at most ${MAX_DESCRIPTOR_BYTES}`;
        throw new Scte35Error('CUE_TOO_LARGE', problem, `descriptors[${index}]`);
      }
      const tag = descriptor.kind === 'unknown' ? descriptor.spliceDescriptorTag : DescriptorTag[descriptor.kind];
      return [Buffer.of(tag, body.length), body];
    }),
  );
}

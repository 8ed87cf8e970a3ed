import type { BitReader } from './bit-reader';
import {
  CUEI,
  DescriptorTag,
  type SegmentationDescriptor,
  type SegmentationEvent,
  type SpliceDescriptor,
} from './descriptor-schemas';
import { readPrivateBytes } from './read-commands';
import { hasSubSegments, segmentationTypeName } from './segmentation-types';
import { describeUpid } from './upid';

function readDtmf(reader: BitReader): SpliceDescriptor {
  const preroll = reader.uint('preroll', 8);
  const count = reader.uint('dtmfCount', 3);
  reader.reserved(5);
  return { kind: 'dtmf', preroll, dtmfChars: reader.text('dtmfChars', count, 'latin1') };
}

function readRestrictions(reader: BitReader): Pick<SegmentationEvent, 'deliveryRestrictions'> {
  if (reader.flag('deliveryNotRestrictedFlag')) {
    reader.reserved(5);
    return {};
  }
  return {
    deliveryRestrictions: {
      webDeliveryAllowedFlag: reader.flag('webDeliveryAllowedFlag'),
      noRegionalBlackoutFlag: reader.flag('noRegionalBlackoutFlag'),
      archiveAllowedFlag: reader.flag('archiveAllowedFlag'),
      deviceRestrictions: reader.uint('deviceRestrictions', 2),
    },
  };
}

function readComponentOffsets(reader: BitReader): SegmentationEvent['components'] {
  return reader.list('componentCount', 8, () => {
    const componentTag = reader.uint('componentTag', 8);
    reader.reserved(7);
    return { componentTag, ptsOffset: reader.uint('ptsOffset', 33) };
  });
}

function readUpid(reader: BitReader) {
  const type = reader.uint('segmentationUpidType', 8);
  return describeUpid(type, reader.bytes('segmentationUpid', reader.uint('segmentationUpidLength', 8)));
}

function readSegmentType(reader: BitReader) {
  const segmentationTypeId = reader.uint('segmentationTypeId', 8);
  return {
    segmentationTypeId,
    segmentationTypeName: segmentationTypeName(segmentationTypeId),
    segmentNum: reader.uint('segmentNum', 8),
    segmentsExpected: reader.uint('segmentsExpected', 8),
    // Later editions added these two, so only the descriptor's length tells whether they are there.
    ...(hasSubSegments(segmentationTypeId) &&
      reader.bytesLeft >= 2 && {
        subSegmentNum: reader.uint('subSegmentNum', 8),
        subSegmentsExpected: reader.uint('subSegmentsExpected', 8),
      }),
  };
}

function readSegmentation(reader: BitReader): SegmentationDescriptor {
  const kind = 'segmentation';
  const segmentationEventId = reader.uint('segmentationEventId', 32);
  const cancelled = reader.flag('segmentationEventCancelIndicator');
  const segmentationEventIdComplianceIndicator = reader.flag('segmentationEventIdComplianceIndicator');
  reader.reserved(6);
  if (cancelled) {
    return {
      kind,
      segmentationEventId,
      segmentationEventCancelIndicator: true,
      segmentationEventIdComplianceIndicator,
    };
  }

  const wholeProgram = reader.flag('programSegmentationFlag');
  const hasDuration = reader.flag('segmentationDurationFlag');
  return {
    kind,
    segmentationEventId,
    segmentationEventCancelIndicator: false,
    segmentationEventIdComplianceIndicator,
    ...readRestrictions(reader),
    ...(!wholeProgram && { components: readComponentOffsets(reader) }),
    ...(hasDuration && { segmentationDuration: reader.uint('segmentationDuration', 40) }),
    ...readUpid(reader),
    ...readSegmentType(reader),
  };
}

function readTime(reader: BitReader): SpliceDescriptor {
  return {
    kind: 'time',
    taiSeconds: reader.uint('taiSeconds', 48),
    taiNs: reader.uint('taiNs', 32),
    utcOffset: reader.uint('utcOffset', 16),
  };
}

function readAudio(reader: BitReader): SpliceDescriptor {
  const length = reader.uint('audioCount', 4);
  reader.reserved(4);
  const components = Array.from({ length }, () => ({
    componentTag: reader.uint('componentTag', 8),
    isoCode: reader.text('isoCode', 3, 'latin1'),
    bitStreamMode: reader.uint('bitStreamMode', 3),
    numChannels: reader.uint('numChannels', 4),
    fullSrvcAudio: reader.flag('fullSrvcAudio'),
  }));
  return { kind: 'audio', components };
}

const READERS: Record<number, (reader: BitReader) => SpliceDescriptor> = {
  [DescriptorTag.avail]: (reader) => ({ kind: 'avail', providerAvailId: reader.uint('providerAvailId', 32) }),
  [DescriptorTag.dtmf]: readDtmf,
  [DescriptorTag.segmentation]: readSegmentation,
  [DescriptorTag.time]: readTime,
  [DescriptorTag.audio]: readAudio,
};

function readDescriptor(loop: BitReader): SpliceDescriptor {
  const spliceDescriptorTag = loop.uint('spliceDescriptorTag', 8);
  const reader = loop.enter('descriptor', loop.uint('descriptorLength', 8));
  const identifier = reader.uint('identifier', 32);
  const read = identifier === CUEI && READERS[spliceDescriptorTag];
  if (read) return read(reader);
  return { kind: 'unknown', spliceDescriptorTag, identifier, privateBytes: readPrivateBytes(reader) };
}

export function readDescriptors(section: BitReader): SpliceDescriptor[] {
  const loop = section.enter('descriptorLoop', section.uint('descriptorLoopLength', 16));
  const descriptors = [];
  while (loop.bytesLeft > 0) descriptors.push(readDescriptor(loop));
  return descriptors;
}

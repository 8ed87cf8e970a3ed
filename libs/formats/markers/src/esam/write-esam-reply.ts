import { escapeAttribute, escapeText, outerXml } from '#formats/xml';
import type { AcquiredSignal, EsamEvent } from './read-esam-event';

const NAMESPACES = {
  xmlns: 'urn:cablelabs:iptvservices:esam:xsd:signal:1',
  'xmlns:sig': 'urn:cablelabs:md:xsd:signaling:3.0',
  'xmlns:core': 'urn:cablelabs:md:xsd:core:3.0',
  'xmlns:common': 'urn:cablelabs:iptvservices:esam:xsd:common:1',
};

function element(name: string, attributes: Record<string, string | undefined>, content = ''): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value ? ` ${key}="${escapeAttribute(value)}"` : '',
  );
  return `<${name}${written.join('')}${content ? `>${content}</${name}>` : '/>'}`;
}

function responseSignal(signal: AcquiredSignal): string {
  const { acquisitionPointIdentity, acquisitionSignalId, zoneIdentity, utcPoint, binaryData, pointDescriptor } = signal;
  const cue = binaryData
    ? element('sig:BinaryData', { signalType: 'SCTE35' }, escapeText(binaryData))
    : pointDescriptor && outerXml(pointDescriptor);
  return element(
    'ResponseSignal',
    { action: 'noop', acquisitionPointIdentity, acquisitionSignalID: acquisitionSignalId, zoneIdentity },
    [utcPoint && element('sig:UTCPoint', { utcPoint }), cue].join(''),
  );
}

/**
 * Writes the `SignalProcessingNotification` that tells the encoder to pass each cue on unchanged. A cue that could not
 * be read is passed on too, since others downstream may need it, and a note in the status names the fault.
 */
export function writeEsamReply({ signals, faults }: EsamEvent): string {
  const notes = faults.map(({ where, message }) => element('core:Note', {}, escapeText(`${where}: ${message}`)));
  const content = [element('common:StatusCode', { classCode: '0' }, notes.join('')), ...signals.map(responseSignal)];
  const attributes = { ...NAMESPACES, acquisitionPointIdentity: signals[0]?.acquisitionPointIdentity };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('SignalProcessingNotification', attributes, content.join(''))}\n`;
}

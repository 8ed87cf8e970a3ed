import { type Envelope, InvalidEventError, parseEnvelope, type Topic } from '#domain/events';
import { PermanentEventError } from './errors';

const MAX_RECORD_BYTES = 8_000_000;

/** An event as it is stored. The bytes may have come from anywhere. */
export interface EventRecord {
  key: string;
  value: Buffer;
}

export const toRecord = (event: Envelope): EventRecord => ({
  key: event.key,
  value: Buffer.from(JSON.stringify(event)),
});

export function checkSize(topic: Topic, bytes: number): void {
  if (bytes <= MAX_RECORD_BYTES) return;
  throw new PermanentEventError(`a ${topic} event of ${bytes} bytes is over the limit of ${MAX_RECORD_BYTES}`);
}

/** Parses and validates a record. Throws `InvalidEventError` if it is not an event of the topic. */
export function readRecord(topic: Topic, { value }: EventRecord): Envelope {
  let json: unknown;
  try {
    json = JSON.parse(value.toString());
  } catch {
    // The parser's own message quotes the record, which may hold a viewer's data.
    throw new InvalidEventError(`not a ${topic} event: it is not JSON`);
  }
  return parseEnvelope(topic, json);
}

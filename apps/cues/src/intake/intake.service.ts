import { Injectable } from '@nestjs/common';
import { type Channel, toSignalOptions } from '#domain/channels';
import type { Carrier } from '#domain/events';
import {
  type Fault,
  type Findings,
  type Marker,
  MarkerError,
  readCue,
  readEsamEvent,
  writeEsamReply,
} from '#formats/markers';
import { Scte35Error } from '#formats/scte35';
import { ApiError } from '#platform/http';
import { cueFaults } from '../publishing/cue-faults';
import { CuePublisher, toCueEvents } from '../publishing/cue-publisher';
import { type CueReceipt, toSignalView } from './intake.schemas';
import { MAX_UPLOAD_CUES, readUpload } from './read-upload';

/**
 * Runs `read`, and turns a cue or a document that cannot be read into a 400 that names the fault. With a `carrier`, the
 * fault is also counted.
 */
function readOrRefuse<Result>(field: string, read: () => Result, carrier?: Carrier): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Scte35Error || error instanceof MarkerError)) throw error;
    if (carrier) cueFaults.inc({ carrier, code: error.code });
    throw ApiError.invalid([{ field, description: error.message }], error.code);
  }
}

const toRefusal = (faults: Fault[]): ApiError =>
  ApiError.invalid(
    faults.slice(0, 5).map(({ where, message }) => ({ field: where, description: message })),
    faults[0]?.code,
  );

/** Reads the cues in what an encoder has sent, and publishes them. */
@Injectable()
export class IntakeService {
  constructor(private readonly publisher: CuePublisher) {}

  /** Publishes the cues in one SCTE-35 section. With no `startMs`, they take effect on receipt. */
  acceptCue(channel: Channel, cue: string | Buffer, startMs?: number): Promise<CueReceipt> {
    const { markers } = readOrRefuse('scte35', () => readCue(cue, toSignalOptions(channel.settings.cues)), 'rest');
    return this.publish(channel, 'rest', { markers: markers.map((marker) => ({ ...marker, startMs })), faults: [] });
  }

  /** Publishes the cues in an ESAM event, and returns the XML reply. */
  async acceptEsam(channel: Channel, xml: Buffer, charset?: string): Promise<string> {
    const options = { ...toSignalOptions(channel.settings.cues), charset };
    const event = readOrRefuse('body', () => readEsamEvent(xml, options), 'esam');
    await this.publish(channel, 'esam', event);
    return writeEsamReply(event);
  }

  /** Publishes the cues in a transport stream that begins at `beginsMs`. Refuses one that has faults and no cues. */
  async acceptTransportStream(
    channel: Channel,
    bytes: Buffer,
    beginsMs = Date.now(),
    programNumber?: number,
  ): Promise<CueReceipt> {
    const found = await readUpload(bytes, beginsMs, { ...toSignalOptions(channel.settings.cues), programNumber });
    if (found.markers.length > MAX_UPLOAD_CUES) {
      throw ApiError.invalid([{ field: 'body', description: `holds more than ${MAX_UPLOAD_CUES} signals` }]);
    }
    const receipt = await this.publish(channel, 'mpegts', found);
    if (found.markers.length === 0 && found.faults.length > 0) throw toRefusal(found.faults);
    return receipt;
  }

  /** Decodes a cue and says what it would ask for on this channel, without publishing it. */
  decode({ settings }: Channel, text: string) {
    const { scte35, section, markers } = readOrRefuse('scte35', () => readCue(text, toSignalOptions(settings.cues)));
    return { scte35, cue: section, signals: markers.map(toSignalView) };
  }

  private async publish({ id }: Channel, carrier: Carrier, { markers, faults }: Findings<Marker>): Promise<CueReceipt> {
    for (const { code } of faults) cueFaults.inc({ carrier, code });
    await this.publisher.publish(toCueEvents(id, carrier, markers));
    return { signals: markers.map(toSignalView), faults };
  }
}

import { Injectable } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import type { Channel } from '#domain/channels';
import { AudienceReader, ChannelReader } from '#shared/read-models';
import { buildContent, isServerSide } from '../inventory/inventory';
import type { MediaStream, Streams, StreamsQuery } from './concurrent-streams.schemas';

/** The API requires a start and an end, so a channel that states no event is said to run from now for this long. */
const ROLLING_EVENT_MS = 3_600_000;

/** Returns undefined for a channel that has no viewers and no current or coming event. */
function toMediaStream(channel: Channel, viewers: number, nowMs: number): MediaStream | undefined {
  const { event, region } = channel.settings.inventory;
  const stated = event && Date.parse(event.endTime) > nowMs ? event : undefined;
  if (viewers === 0 && !stated) return undefined;
  return {
    content: buildContent(channel, true),
    eventstart: stated ? Date.parse(stated.startTime) : nowMs,
    eventend: stated ? Date.parse(stated.endTime) : nowMs + ROLLING_EVENT_MS,
    streamcount: [{ region, [isServerSide(channel) ? 'sstreams' : 'cstreams']: viewers }],
  };
}

/** Answers IAB Tech Lab's Concurrent Streams API 1.0 by counting the sessions that are watching. */
@Injectable()
export class ConcurrentStreamsService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly audience: AudienceReader,
  ) {}

  /** Lists the live events of one network, or those of every network if `network` is undefined. */
  async list(network: string | undefined, query: StreamsQuery, contentId?: string): Promise<Streams> {
    const timestamp = Date.now();
    const { sdp, region, limit, offset } = query;
    const wanted = (await this.channels.list(network)).filter(
      (channel) =>
        (!sdp || sdp === channel.network) &&
        (!region || region === channel.settings.inventory.region) &&
        (!contentId || contentId === buildContent(channel, true).id),
    );
    const live = [];
    for (const channel of wanted) {
      if (live.length === offset + limit) break;
      const stream = toMediaStream(channel, await this.audience.viewers(channel.id), timestamp);
      if (stream) live.push({ network: channel.network, stream });
    }
    const streamsdata = [...groupBy(live.slice(offset), (each) => each.network)].map(([name, streams]) => ({
      sdp: name,
      mediastreams: streams.map(({ stream }) => stream),
    }));
    return { version: '1.0.0', timestamp, streamsdata };
  }
}

import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { groupBy } from '#basics/collections';
import type { Channel } from '#domain/channels';
import { AudienceReader, ChannelReader } from '#shared/read-models';
import { buildContent, isServerSide } from '../inventory/inventory';

/** A channel without a stated event is said to run from now for this long, since both times are required. */
const ROLLING_EVENT_MS = 3_600_000;

const wholeNumber = z.coerce.number().int();

export const streamsQuerySchema = z.object({
  sdp: z.string().trim().max(128).optional().describe('The data provider: a network code.'),
  region: wholeNumber.optional(),
  limit: wholeNumber.min(1).max(100).default(50),
  offset: wholeNumber.min(0).default(0),
});
export type StreamsQuery = z.output<typeof streamsQuerySchema>;

const mediaStreamSchema = z.object({
  content: z.looseObject({ id: z.string() }),
  eventstart: z.int(),
  eventend: z.int(),
  streamcount: z.array(z.object({ region: z.int(), sstreams: z.int().optional(), cstreams: z.int().optional() })),
});

export const streamsSchema = z.object({
  version: z.literal('1.0.0'),
  timestamp: z.int(),
  streamsdata: z.array(z.object({ sdp: z.string(), mediastreams: z.array(mediaStreamSchema) })),
});
export type Streams = z.output<typeof streamsSchema>;

function toMediaStream(
  channel: Channel,
  viewers: number,
  nowMs: number,
): z.output<typeof mediaStreamSchema> | undefined {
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

/** IAB Tech Lab's Concurrent Streams API 1.0, from the sessions that are watching. */
@Injectable()
export class ConcurrentStreamsService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly audience: AudienceReader,
  ) {}

  /** With no network, those of every network. */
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

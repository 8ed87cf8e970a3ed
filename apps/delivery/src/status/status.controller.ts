import { Controller, Get, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { parseLiveBreakKey } from '#domain/breaks';
import { type Channel, channelParamsSchema } from '#domain/channels';
import { givenAdSchema, givenPodSchema } from '#domain/decisions';
import { parseSessionId } from '#domain/sessions';
import { liveEdgeDateMs } from '#formats/hls';
import {
  Caller,
  maskedFor,
  nextPageTokenSchema,
  Page,
  pageQuerySchema,
  type Principal,
  Route,
  ViewerHandles,
} from '#platform/http';
import { BreakReader, ChannelReader } from '#shared/read-models';
import { CREATIVE_STATES, CreativeRepository, creativeSchema } from '../creatives/creative.repository';
import { MediaCache } from '../media/media-cache';
import { podServingProfiles } from '../media/profiles';
import { OriginService } from '../origin/origin.service';
import { unknownSession } from '../playlists/playlist-responses';
import { PodsService } from '../pods/pods.service';

type Name = z.output<typeof channelParamsSchema>;

const statusSchema = z.object({
  problems: z.array(z.string()).describe('What keeps some kind of HLS output from working.'),
  renditions: z.array(
    z.object({
      id: z.string(),
      profile: z.string().optional().describe('How ads are encoded for it; empty-vtt or gap where they have no media.'),
      problem: z.string().optional().describe('Why it is left out of stitched playlists.'),
    }),
  ),
  podServingProfiles: z.array(z.string()),
});
type Status = z.output<typeof statusSchema>;

const creativesQuerySchema = pageQuerySchema.extend({ state: z.enum(CREATIVE_STATES).optional() });
const creativesSchema = z.object({ creatives: z.array(creativeSchema), nextPageToken: nextPageTokenSchema });

const podsSchema = z.object({
  pods: z.array(
    givenPodSchema.omit({ fixedMs: true, decision: true }).extend({
      adBreakId: z.string(),
      fixTime: z.iso.datetime(),
      ads: z.array(givenAdSchema.extend({ key: z.string() })),
    }),
  ),
});

/** What an operator needs to find out why an ad is not on screen. */
@Controller('v1/networks/:network/channels/:assetKey/hls')
export class StatusController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly media: MediaCache,
    private readonly origins: OriginService,
    private readonly creatives: CreativeRepository,
    private readonly pods: PodsService,
    private readonly handles: ViewerHandles,
  ) {}

  @Get()
  @Route({
    access: 'reader',
    summary: 'Whether the channel can be played as HLS, and the profile that each rendition gets',
    params: channelParamsSchema,
    response: statusSchema,
  })
  async status(@Param() name: Name, @Caller() caller: Principal): Promise<Status> {
    const channel = await this.channels.named(name);
    const names = podServingProfiles(channel).map((profile) => profile.name);
    const status: Status = { problems: [], renditions: [], podServingProfiles: names };
    const note = ({ message }: Error): void => void status.problems.push(message);
    await this.media.requirePackager(channel).catch(note);
    await this.inspectOrigin(channel, status).catch(note);
    return maskedFor(caller, status);
  }

  @Get('creatives')
  @Route({
    access: 'reader',
    summary: "The channel's creatives and how their packaging went, newest first",
    params: channelParamsSchema,
    query: creativesQuerySchema,
    response: creativesSchema,
  })
  async listCreatives(
    @Param() name: Name,
    @Query() query: z.output<typeof creativesQuerySchema>,
    @Caller() caller: Principal,
  ): Promise<z.output<typeof creativesSchema>> {
    const { id } = await this.channels.named(name);
    return maskedFor(caller, await this.creatives.list(id, new Page(`creatives ${id}`, query), query.state));
  }

  @Get('sessions/:sessionId/pods')
  @Route({
    access: 'reader',
    summary: 'What a viewer was shown in each break, and why any decided ad was left out',
    params: channelParamsSchema.extend({
      sessionId: z.string().describe('A session id, or a handle from the sample of viewers.'),
    }),
    response: podsSchema,
  })
  async listPods(
    @Param() path: Name & { sessionId: string },
    @Caller() caller: Principal,
  ): Promise<z.output<typeof podsSchema>> {
    const channel = await this.channels.named(path);
    const session = parseSessionId(this.handles.sessionIdOf(path.sessionId));
    if (session?.channelId !== channel.id) throw unknownSession();
    const pods = (await this.pods.list(session)).map(async ({ breakKey, record }) => {
      const { fixedMs, decision, ...shown } = record;
      const breakId = parseLiveBreakKey(breakKey);
      const liveBreak = breakId === undefined ? undefined : await this.breaks.byId(breakId);
      return { adBreakId: liveBreak?.adBreakId ?? breakKey, fixTime: new Date(fixedMs).toISOString(), ...shown };
    });
    return this.handles.answerAbout(path.sessionId, caller, { pods: await Promise.all(pods) });
  }

  private async inspectOrigin(channel: Channel, status: Status): Promise<void> {
    const { ladder, lead } = await this.origins.feedFor(channel).snapshot();
    status.renditions = ladder.multivariant.renditions.map(({ id }) => {
      const fill = ladder.fills.get(id);
      return { id, profile: typeof fill === 'object' ? fill.name : fill, problem: ladder.problems.get(id) };
    });
    // Throws if the origin has no dates, which interstitials need.
    liveEdgeDateMs(lead);
  }
}

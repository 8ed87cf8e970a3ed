import { Injectable } from '@nestjs/common';
import { parseLiveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import { liveEdgeDateMs } from '#formats/hls';
import { Page } from '#platform/http';
import { BreakReader } from '#shared/read-models';
import { CreativeRepository } from '../creatives/creative.repository';
import { MediaCache } from '../media/media-cache';
import { podServingProfiles } from '../media/profiles';
import { OriginService } from '../origin/origin.service';
import { PodsService } from '../pods/pods.service';
import type { CreativeList, CreativesQuery, HlsStatus, PodList } from './hls-status.schemas';

/** Gathers the state of a channel's origin, of its creatives and of a viewer's pods. */
@Injectable()
export class HlsStatusService {
  constructor(
    private readonly breaks: BreakReader,
    private readonly media: MediaCache,
    private readonly origins: OriginService,
    private readonly creatives: CreativeRepository,
    private readonly pods: PodsService,
  ) {}

  /** Checks ffmpeg and the origin. What a player's request would be refused for is returned as a problem. */
  async inspect(channel: Channel): Promise<HlsStatus> {
    const names = podServingProfiles(channel).map((profile) => profile.name);
    const status: HlsStatus = { problems: [], renditions: [], podServingProfiles: names };
    const addProblem = ({ message }: Error): void => void status.problems.push(message);
    await this.media.requirePackager(channel).catch(addProblem);
    await this.inspectOrigin(channel, status).catch(addProblem);
    return status;
  }

  listCreatives({ id }: Channel, query: CreativesQuery): Promise<CreativeList> {
    return this.creatives.list(id, new Page(`creatives ${id}`, query), query.state);
  }

  async listPods(session: SessionRef): Promise<PodList> {
    const pods = (await this.pods.list(session)).map(async ({ breakKey, record }) => {
      const { fixedMs, decision, ...given } = record;
      const breakId = parseLiveBreakKey(breakKey);
      const liveBreak = breakId === undefined ? undefined : await this.breaks.byId(breakId);
      return { adBreakId: liveBreak?.adBreakId ?? breakKey, fixTime: new Date(fixedMs).toISOString(), ...given };
    });
    return { pods: await Promise.all(pods) };
  }

  private async inspectOrigin(channel: Channel, status: HlsStatus): Promise<void> {
    const { ladder, lead } = await this.origins.feedFor(channel).snapshot();
    status.renditions = ladder.multivariant.renditions.map(({ id }) => {
      const fill = ladder.fills.get(id);
      return { id, profile: typeof fill === 'object' ? fill.name : fill, problem: ladder.problems.get(id) };
    });
    // This throws if the origin has no dates, which interstitials need.
    liveEdgeDateMs(lead);
  }
}

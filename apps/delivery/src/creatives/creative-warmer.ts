import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { logger } from '#platform/telemetry';
import { ChannelReader } from '#shared/read-models';
import { podServingProfiles, type Profiles } from '../media/profiles';
import { OriginService } from '../origin/origin.service';
import { profilesInUse } from '../pods/wanted-pod';
import { CreativeRepository } from './creative.repository';
import { CreativesService } from './creatives.service';
import { RepeatedUrlDetector } from './repeated-url-detector';

const log = logger('creatives');

/** Prefetch decides pods well before their break, and that is the time in which to package their ads. */
@Controller()
export class WarmingController {
  private readonly repeated: RepeatedUrlDetector;

  constructor(
    private readonly channels: ChannelReader,
    private readonly origins: OriginService,
    private readonly creatives: CreativesService,
    repository: CreativeRepository,
  ) {
    this.repeated = new RepeatedUrlDetector(repository);
  }

  /** Nothing waits for it, and nothing is lost if it fails: the next decision, or the pod itself, asks again. */
  @OnEvents('decision.made', { group: 'delivery' })
  decisionMade(events: Envelope<'decision.made'>[]): void {
    for (const event of events.filter(({ data }) => data.media)) {
      this.warm(event).catch((err: unknown) => log.debug({ err }, 'could not warm the creative cache'));
    }
  }

  private async warm({ id, data }: Envelope<'decision.made'>): Promise<void> {
    const { channelId, breakKey, podServing } = data;
    const channel = await this.channels.byId(channelId);
    if (!channel) return;
    const decided = { eventId: id, channelId, breakKey };
    const media = await Promise.all((data.media ?? []).map((file) => this.repeated.chooseKey(file, decided)));
    const warmIn = (profiles: Profiles) =>
      Promise.all(media.map((file) => this.creatives.findOrPackage(channel, file, profiles)));
    if (podServing) await warmIn(podServingProfiles(channel));
    if (channel.settings.origin.hlsUrl)
      await warmIn(profilesInUse(channel, await this.origins.feedFor(channel).recentSnapshot()));
  }
}

import { Controller } from '@nestjs/common';
import { OnEvents } from '#bus';
import type { Envelope, Payload } from '#events';
import { ChannelReader } from '#readers';
import { logger } from '#telemetry';
import { podServingProfiles, type Profiles } from '../media/profiles';
import { Origins } from '../origin/origins';
import { profilesInUse } from '../pods/span-pod';
import { Creatives } from './creatives';

const log = logger('creatives');

/** Prefetch decides pods well before their break, and that is the time in which to package their ads. */
@Controller()
export class WarmingController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly origins: Origins,
    private readonly creatives: Creatives,
  ) {}

  /** Nothing waits for it, and nothing is lost if it fails: the next decision, or the pod itself, asks again. */
  @OnEvents('decision.made', { group: 'delivery' })
  decisionMade(events: Envelope<'decision.made'>[]): void {
    for (const { data } of events.filter((event) => event.data.media)) {
      this.warm(data).catch((err: unknown) => log.debug({ err }, 'could not warm the creative cache'));
    }
  }

  private async warm({ channelId, media = [], podServing }: Payload<'decision.made'>): Promise<void> {
    const channel = await this.channels.byId(channelId);
    if (!channel) return;
    const warmIn = (profiles: Profiles) =>
      Promise.all(media.map((file) => this.creatives.lengthOf(channel, file, profiles)));
    if (podServing) await warmIn(podServingProfiles(channel));
    if (channel.settings.origin.hlsUrl) await warmIn(profilesInUse(channel, await this.origins.of(channel).recent()));
  }
}

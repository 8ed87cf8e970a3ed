import { Injectable } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { ChannelReader } from '#shared/read-models';
import { podServingProfiles, type Profiles } from '../media/profiles';
import { profilesInUse } from '../origin/origin-snapshot';
import { OriginService } from '../origin/origin.service';
import { CreativesService } from './creatives.service';
import { RepeatedUrlDetector } from './repeated-url-detector';

/** Starts packaging a decision's ads ahead of their break, in every profile that the viewer may need. */
@Injectable()
export class CreativeWarmer {
  constructor(
    private readonly channels: ChannelReader,
    private readonly origins: OriginService,
    private readonly creatives: CreativesService,
    private readonly repeatedUrls: RepeatedUrlDetector,
  ) {}

  async warm({ id, data }: Envelope<'decision.made'>): Promise<void> {
    const { channelId, breakKey, podServing } = data;
    const channel = await this.channels.byId(channelId);
    if (!channel) return;
    const context = { eventId: id, channelId, breakKey };
    const media = await Promise.all((data.media ?? []).map((file) => this.repeatedUrls.chooseKey(file, context)));
    const warmIn = (profiles: Profiles) =>
      Promise.all(media.map((file) => this.creatives.findOrPackage(channel, file, profiles)));
    if (podServing) await warmIn(podServingProfiles(channel));
    if (channel.settings.origin.hlsUrl)
      await warmIn(profilesInUse(channel, await this.origins.feedFor(channel).recentSnapshot()));
  }
}

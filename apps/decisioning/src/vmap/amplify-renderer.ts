import { Injectable } from '@nestjs/common';
import { addBeacons, BEACON_LIFE_MS, BeaconSigner } from '#domain/beacons';
import { type Channel, isLinear, listRolls, toTrackingList } from '#domain/channels';
import type { Session } from '#domain/sessions';
import { type Ad, type Amplify, writeAmplifyVmap } from '#formats/vast';
import { Config } from '#platform/config';
import { ApiError } from '#platform/http';
import { DecisionReader, TemplateReader } from '#shared/read-models';
import { JustInTimeDecider } from '../decisions/just-in-time-decider';
import type { BreakToFill } from '../demand/break-to-fill';
import { PREROLL_ONLY } from '../schedule/merged-schedule';
import { rollToFill, ScheduleService } from '../schedule/schedule.service';
import { PodGiver } from '../vast/pod-giver';
import type { VmapQuery } from '../vast/tag-query.schemas';
import { BreakLister } from './break-lister';

/** Returns what Twitter needs to know of the content. Throws a 400 if neither query nor channel names its owner. */
export function toAmplifyContent({ assetKey, settings }: Channel, { twownerId, twbrandId }: VmapQuery): Amplify {
  const { twitter = {}, origin } = settings;
  const ownerId = twownerId ?? twitter.ownerId;
  if (ownerId === undefined) {
    throw ApiError.invalid([{ field: 'twownerId', description: 'is required, as the channel has no twitter.ownerId' }]);
  }
  const url = twitter.mediaUrl ?? origin.hlsUrl;
  const media =
    url === undefined ? [] : [{ url, type: /\.m3u8(\?|$)/i.test(url) ? 'application/x-mpegURL' : 'video/mp4' }];
  return {
    ownerId,
    contentId: twitter.contentId ?? assetKey,
    media,
    contentTracking: toTrackingList(twitter.contentTracking),
    fallbackBrandId: twbrandId ?? twitter.brandId,
  };
}

/** Writes VMAP for Twitter Amplify. Its players follow no tags, so the pre-roll is decided now and written in. */
@Injectable()
export class AmplifyRenderer {
  constructor(
    private readonly config: Config,
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly schedules: ScheduleService,
    private readonly justInTime: JustInTimeDecider,
    private readonly giver: PodGiver,
    private readonly lister: BreakLister,
    private readonly signer: BeaconSigner,
  ) {}

  async render(channel: Channel, session: Session, content: Amplify): Promise<string> {
    const schedule = (await this.schedules.load(channel)) ?? PREROLL_ONLY;
    const withoutRepeats = schedule.breaks
      .filter(isLinear)
      .map((planned) => ({ ...planned, repeatAfterMs: undefined }));
    const roll = listRolls(withoutRepeats).find(({ position }) => position === 'pre');
    if (!roll) return writeAmplifyVmap(content);
    const breakToFill: BreakToFill = {
      ...rollToFill(channel, session, schedule, roll),
      maxAds: 1,
      withoutBumpers: true,
    };
    return writeAmplifyVmap({
      ...content,
      preroll: await this.giveSingleAd(breakToFill, session),
      breakTracking: [...(roll.planned.tracking ?? []), ...this.lister.breakBeacons(session, roll.key)],
    });
  }

  private async giveSingleAd(breakToFill: BreakToFill, session: Session): Promise<Ad | undefined> {
    const key = { sessionId: session.id, breakKey: breakToFill.breakKey };
    const decided = (await this.decisions.get(key)) ?? (await this.justInTime.decide(breakToFill, session));
    const { decision, slotIndexes } = await this.giver.giveOnDemand(decided, breakToFill.channel);
    const slotIndex = slotIndexes.find((each) => decision.slots[each]?.sourceKind !== 'bumper');
    if (slotIndex === undefined) return undefined;
    const token = this.signer.sign({ kind: 'slot', ...key, slot: slotIndex }, decision.decidedMs + BEACON_LIFE_MS);
    return addBeacons(
      await this.templates.ad(decision, slotIndex),
      this.config.publicUrl,
      token,
      decision.reporting,
      '3.0',
    );
  }
}

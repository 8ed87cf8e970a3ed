import { Injectable } from '@nestjs/common';
import { addBeacons, BEACON_LIFE_MS, BeaconSigner, beaconUrl, BREAK_EVENTS, BREAK_SLOT } from '#domain/beacons';
import type { BreakKey } from '#domain/breaks';
import { type Channel, isLinear, rollsIn, toTrackingList } from '#domain/channels';
import type { Session } from '#domain/sessions';
import {
  type Ad,
  type Amplify,
  overrideQuery,
  type Tracking,
  type VastVersion,
  type VmapBreak,
  writeAmplifyVmap,
  writeVmap,
} from '#formats/vast';
import { Config } from '#platform/config';
import { ApiError } from '#platform/http';
import { BreakReader, DecisionReader, TemplateReader } from '#shared/read-models';
import { JustInTimeDecider } from '../decisions/just-in-time-decider';
import type { BreakToFill } from '../demand/break-to-fill';
import { type MergedSchedule, PREROLL_ONLY } from '../schedule/merged-schedule';
import { rollToFill, ScheduleService } from '../schedule/schedule.service';
import { PodGiver } from '../vast/pod-giver';
import type { ScheduleQuery, VmapQuery } from '../vast/tag-query.schemas';
import { type ListedBreak, listLiveBreaks, listRolls } from './listed-breaks';

/** What Twitter needs to know of the content, or a 400 that says what is missing. */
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

/** A viewer's breaks, with our URLs. */
export interface BreakListing {
  listed: ListedBreak[];
  extensions?: MergedSchedule['extensions'];
}

export const toVmap = ({ listed, extensions }: BreakListing): string =>
  writeVmap({ breaks: listed.map(({ vmapBreak }) => vmapBreak), extensions });

/** Lists a viewer's breaks. Listing a break decides nothing: its pod is decided when the player asks. */
@Injectable()
export class VmapService {
  constructor(
    private readonly config: Config,
    private readonly breaks: BreakReader,
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly schedules: ScheduleService,
    private readonly justInTime: JustInTimeDecider,
    private readonly pods: PodGiver,
    private readonly signer: BeaconSigner,
  ) {}

  async list(channel: Channel, session: Session, query: ScheduleQuery, { isTag = false } = {}): Promise<BreakListing> {
    const live = listLiveBreaks(channel, session, await this.breaks.recent(channel.id), query);
    const schedule = (await this.schedules.load(channel)) ?? (isTag && live.length === 0 ? PREROLL_ONLY : undefined);
    const listed = [...(schedule ? listRolls(channel, schedule, query) : []), ...live];
    return {
      listed: listed.map((listedBreak) => ({
        ...listedBreak,
        vmapBreak: this.withOurUrls(listedBreak, session, query.version),
      })),
      extensions: schedule?.extensions,
    };
  }

  /** Twitter's players follow no tags, so the pre-roll is decided now and written in. */
  async amplify(channel: Channel, session: Session, content: Amplify): Promise<string> {
    const schedule = (await this.schedules.load(channel)) ?? PREROLL_ONLY;
    const firstOccurrences = schedule.breaks
      .filter(isLinear)
      .map((planned) => ({ ...planned, repeatAfterMs: undefined }));
    const roll = rollsIn(firstOccurrences).find(({ position }) => position === 'pre');
    if (!roll) return writeAmplifyVmap(content);
    return writeAmplifyVmap({
      ...content,
      preroll: await this.singleAd(
        { ...rollToFill(channel, session, schedule, roll), maxAds: 1, withoutBumpers: true },
        session,
      ),
      breakTracking: [...(roll.planned.tracking ?? []), ...this.breakBeacons(session, roll.key)],
    });
  }

  private async singleAd(breakToFill: BreakToFill, session: Session): Promise<Ad | undefined> {
    const key = { sessionId: session.id, breakKey: breakToFill.breakKey };
    const decided = (await this.decisions.get(key)) ?? (await this.justInTime.decide(breakToFill, session));
    const { decision, slots } = await this.pods.giveOnDemand(decided, breakToFill.channel);
    const slot = slots.find((each) => decision.slots[each]?.sourceKind !== 'bumper');
    if (slot === undefined) return undefined;
    const token = this.signer.sign({ kind: 'slot', ...key, slot }, decision.decidedMs + BEACON_LIFE_MS);
    return addBeacons(await this.templates.ad(decision, slot), this.config.publicUrl, token, decision.reporting, '3.0');
  }

  private withOurUrls({ breakKey, vmapBreak, pod }: ListedBreak, session: Session, version: VastVersion): VmapBreak {
    const tracking = [...(vmapBreak.tracking ?? []), ...this.breakBeacons(session, breakKey)];
    if (!pod) return { ...vmapBreak, tracking };
    const name = encodeURIComponent(pod.name).replaceAll('%3A', ':');
    const path = `${this.config.publicUrl}/v1/sessions/${session.id}/breaks/${name}/vast`;
    const url = overrideQuery(path, { version, duration: pod.duration });
    // VMAP 1.0.1 names no template for VAST 4, and players that take vast3 read the version from the answer.
    const templateType = version === '2.0' ? 'vast2' : 'vast3';
    return { ...vmapBreak, tracking, source: { kind: 'tag', url, templateType } };
  }

  private breakBeacons({ id: sessionId }: Session, breakKey: BreakKey): Tracking[] {
    const token = this.signer.sign(
      { kind: 'slot', sessionId, breakKey, slot: BREAK_SLOT },
      Date.now() + BEACON_LIFE_MS,
    );
    return BREAK_EVENTS.map((event) => ({ event, url: beaconUrl(this.config.publicUrl, token, event) }));
  }
}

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
import { JustInTime } from '../decisions/just-in-time';
import type { Avail } from '../demand/avail';
import { VastPods } from '../serving/vast-pods';
import { type Plan, PREROLL_ONLY } from './plan';
import { availOfRoll, Schedules } from './schedules';
import type { ScheduleQuery, VmapQuery } from './tag-query';
import { type Entry, liveEntries, rollEntries } from './timeline';

/** What Twitter needs to know of the content, or a 400 that says what is missing. */
export function amplifyContentOf({ assetKey, settings }: Channel, { twownerId, twbrandId }: VmapQuery): Amplify {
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
export interface Listing {
  entries: Entry[];
  extensions?: Plan['extensions'];
}

export const vmapOf = ({ entries, extensions }: Listing): string =>
  writeVmap({ breaks: entries.map(({ vmapBreak }) => vmapBreak), extensions });

/** Lists a viewer's breaks. Listing a break decides nothing: its pod is decided when the player asks. */
@Injectable()
export class Vmaps {
  constructor(
    private readonly config: Config,
    private readonly breaks: BreakReader,
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly schedules: Schedules,
    private readonly justInTime: JustInTime,
    private readonly pods: VastPods,
    private readonly signer: BeaconSigner,
  ) {}

  async list(channel: Channel, session: Session, query: ScheduleQuery, { isTag = false } = {}): Promise<Listing> {
    const live = liveEntries(channel, session, await this.breaks.recent(channel.id), query);
    const plan = (await this.schedules.plan(channel)) ?? (isTag && live.length === 0 ? PREROLL_ONLY : undefined);
    const entries = [...(plan ? rollEntries(channel, plan, query) : []), ...live];
    return {
      entries: entries.map((entry) => ({ ...entry, vmapBreak: this.withOurUrls(entry, session, query.version) })),
      extensions: plan?.extensions,
    };
  }

  /** Twitter's players follow no tags, so the pre-roll is decided now and written in. */
  async amplify(channel: Channel, session: Session, content: Amplify): Promise<string> {
    const plan = (await this.schedules.plan(channel)) ?? PREROLL_ONLY;
    const firstAirings = plan.breaks.filter(isLinear).map((planned) => ({ ...planned, repeatAfterMs: undefined }));
    const roll = rollsIn(firstAirings).find(({ position }) => position === 'pre');
    if (!roll) return writeAmplifyVmap(content);
    return writeAmplifyVmap({
      ...content,
      preroll: await this.singleAd(
        { ...availOfRoll(channel, session, plan, roll), maxAds: 1, withoutBumpers: true },
        session,
      ),
      breakTracking: [...(roll.planned.tracking ?? []), ...this.breakBeacons(session, roll.key)],
    });
  }

  private async singleAd(avail: Avail, session: Session): Promise<Ad | undefined> {
    const key = { sessionId: session.id, breakKey: avail.breakKey };
    const decided = (await this.decisions.get(key)) ?? (await this.justInTime.decide(avail, session));
    const { decision, slots } = await this.pods.onDemand(decided, avail.channel);
    const slot = slots.find((each) => decision.slots[each]?.sourceKind !== 'bumper');
    if (slot === undefined) return undefined;
    const token = this.signer.sign({ kind: 'slot', ...key, slot }, decision.decidedMs + BEACON_LIFE_MS);
    return addBeacons(await this.templates.ad(decision, slot), this.config.publicUrl, token, decision.reporting, '3.0');
  }

  private withOurUrls({ breakKey, vmapBreak, pod }: Entry, session: Session, version: VastVersion): VmapBreak {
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

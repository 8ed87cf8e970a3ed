import { Injectable } from '@nestjs/common';
import { BEACON_LIFE_MS, BeaconSigner, beaconUrl, BREAK_EVENTS, BREAK_SLOT } from '#domain/beacons';
import type { BreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Session } from '#domain/sessions';
import { overrideQuery, type Tracking, type VastVersion, type VmapBreak } from '#formats/vast';
import { Config } from '#platform/config';
import { BreakReader } from '#shared/read-models';
import { type MergedSchedule, PREROLL_ONLY } from '../schedule/merged-schedule';
import { ScheduleService } from '../schedule/schedule.service';
import type { ScheduleQuery } from '../vast/tag-query.schemas';
import { type ListedBreak, listLiveBreaks, listScheduledBreaks } from './listed-breaks';

export interface BreakListing {
  breaks: ListedBreak[];
  extensions?: MergedSchedule['extensions'];
}

/** Lists a viewer's rolls and live breaks, each with Breakwater's URLs for its pod and its beacons. */
@Injectable()
export class BreakLister {
  constructor(
    private readonly config: Config,
    private readonly breaks: BreakReader,
    private readonly schedules: ScheduleService,
    private readonly signer: BeaconSigner,
  ) {}

  /** A plain tag gets one pre-roll if the channel has neither a schedule nor a live break. */
  async list(channel: Channel, session: Session, query: ScheduleQuery, { isTag = false } = {}): Promise<BreakListing> {
    const live = listLiveBreaks(channel, session, await this.breaks.recent(channel.id), query);
    const schedule = (await this.schedules.load(channel)) ?? (isTag && live.length === 0 ? PREROLL_ONLY : undefined);
    const breaks = [...(schedule ? listScheduledBreaks(channel, schedule, query) : []), ...live];
    return {
      breaks: breaks.map((each) => ({ ...each, vmapBreak: this.withOurUrls(each, session, query.version) })),
      extensions: schedule?.extensions,
    };
  }

  /** Returns the signed beacons for the events of a break as a whole, such as `breakStart`. */
  breakBeacons({ id: sessionId }: Session, breakKey: BreakKey): Tracking[] {
    const token = this.signer.sign(
      { kind: 'slot', sessionId, breakKey, slot: BREAK_SLOT },
      Date.now() + BEACON_LIFE_MS,
    );
    return BREAK_EVENTS.map((event) => ({ event, url: beaconUrl(this.config.publicUrl, token, event) }));
  }

  private withOurUrls({ breakKey, vmapBreak, pod }: ListedBreak, session: Session, version: VastVersion): VmapBreak {
    const tracking = [...(vmapBreak.tracking ?? []), ...this.breakBeacons(session, breakKey)];
    if (!pod) return { ...vmapBreak, tracking };
    const name = encodeURIComponent(pod.name).replaceAll('%3A', ':');
    const path = `${this.config.publicUrl}/v1/sessions/${session.id}/breaks/${name}/vast`;
    const url = overrideQuery(path, { version, duration: pod.duration });
    // VMAP 1.0.1 names no template for VAST 4, and players that take vast3 read the version from the response.
    const templateType = version === '2.0' ? 'vast2' : 'vast3';
    return { ...vmapBreak, tracking, source: { kind: 'tag', url, templateType } };
  }
}

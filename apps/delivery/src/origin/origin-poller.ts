import { setTimeout as sleep } from 'node:timers/promises';
import { type Channel, signalOptionsOf } from '#channels';
import type { BreakPosition, MediaPlaylist } from '#hls';
import { type HlsBreak, MarkerError, scanHls } from '#markers';
import type { BreakReader } from '#readers';
import { profilesOf } from '../media/profiles';
import { Ladder } from './ladder';
import type { OriginReader } from './origin-reader';
import { placeLiveBreaks, placeRolls } from './place-breaks';
import { Snapshot } from './snapshot';
import type { TimelineKeeper } from './timeline-keeper';

/** The cues service looks twice in each target duration, and at least this often. */
const MAX_WATCH_PERIOD_MS = 3_000;
const CUE_TRANSIT_MS = 2_000;
const CUE_POLL_MS = 50;

/** Takes one snapshot of an origin after another. */
export class OriginPoller {
  constructor(
    private readonly channel: Channel,
    private readonly reader: OriginReader,
    private readonly keepers: Record<'live' | 'vod', TimelineKeeper>,
    private readonly breaks: BreakReader,
  ) {}

  async poll(): Promise<Snapshot> {
    const reading = await this.reader.read();
    const ladder = new Ladder(reading, profilesOf(this.channel));
    const isVod = reading.windows.get(ladder.lead)?.playlist.type === 'VOD';
    const keeper = this.keepers[isVod ? 'vod' : 'live'];
    const timeline = (await keeper.state())?.timeline;
    // The timeline keeps its lead for as long as the origin lists it.
    const leadId = reading.listing.renditions.find(({ id }) => id === timeline?.lead)?.id ?? ladder.lead;
    const lead = reading.windows.get(leadId);
    const fault = reading.faults.get(leadId);
    if (!lead || fault) throw fault ?? new Error('it lists no variant');

    const unpublished = timeline?.cursors[leadId]?.nextSequence ?? 0;
    const breaks = [
      ...(isVod ? [] : await this.liveBreaks(lead.playlist, lead.body, unpublished)),
      ...(lead.playlist.ended ? placeRolls(this.channel, lead.playlist) : []),
    ];
    const windows = new Map([...reading.windows].map(([id, { playlist }]) => [id, playlist]));
    const state = await keeper.advance({ lead: leadId, windows, breaks, profiles: ladder.profiles });
    return new Snapshot(ladder, windows, state);
  }

  /** A segment cannot be taken back, so one that starts a marked break waits a little for the break to be known. */
  private async liveBreaks(lead: MediaPlaylist, body: Buffer, unpublished: number): Promise<BreakPosition[]> {
    const scene = { lead, markers: this.markersIn(body), unpublished, nowMs: Date.now() };
    const isWatched = this.channel.settings.cues.watchOrigin && !lead.ended;
    const patienceMs = Math.min(lead.targetSeconds * 500, MAX_WATCH_PERIOD_MS) + CUE_TRANSIT_MS;
    for (;;) {
      const { positions, awaited } = placeLiveBreaks(await this.breaks.recent(this.channel.id), scene);
      if (!awaited || !isWatched || Date.now() - scene.nowMs > patienceMs) return positions;
      await sleep(CUE_POLL_MS);
    }
  }

  private markersIn(body: Buffer): HlsBreak[] {
    try {
      return scanHls(body, signalOptionsOf(this.channel.settings.cues)).breaks;
    } catch (error) {
      if (error instanceof MarkerError) return [];
      throw error;
    }
  }
}

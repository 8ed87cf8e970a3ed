import { setTimeout as sleep } from 'node:timers/promises';
import { type Channel, signalOptionsOf } from '#domain/channels';
import type { BreakPosition, MediaPlaylist, Timeline } from '#formats/hls';
import { MarkerError, scanHls } from '#formats/markers';
import type { BreakReader } from '#shared/read-models';
import { profilesOf } from '../media/profiles';
import { Ladder } from './ladder';
import type { OriginReader } from './origin-reader';
import { placeLiveBreaks, placeRolls, type Scene } from './place-breaks';
import { Snapshot } from './snapshot';
import type { TimelineKeeper } from './timeline-keeper';

/** The cues service looks twice in each target duration, and at least this often. */
const MAX_WATCH_PERIOD_MS = 3_000;
const CUE_TRANSIT_MS = 2_000;
const CUE_POLL_MS = 50;

function progressOf(timeline?: Timeline): Pick<Scene, 'unpublished' | 'running'> {
  const { nextSequence = 0, nextMs = 0 } = timeline?.cursors[timeline.lead] ?? {};
  const span = timeline?.open.find(({ endMs }) => endMs === undefined);
  const running = span && { id: span.id, leftMs: span.startMs + (span.plannedMs ?? 0) - nextMs };
  return { unpublished: nextSequence, running };
}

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

    const breaks = [
      ...(isVod ? [] : await this.liveBreaks(lead.playlist, lead.body, timeline)),
      ...(lead.playlist.ended ? placeRolls(this.channel, lead.playlist) : []),
    ];
    const windows = new Map([...reading.windows].map(([id, { playlist }]) => [id, playlist]));
    const state = await keeper.advance({ lead: leadId, windows, breaks, profiles: ladder.profiles });
    return new Snapshot(ladder, windows, state);
  }

  /** A segment cannot be taken back, so one with a marker waits a little for the breaks service to hear of it. */
  private async liveBreaks(lead: MediaPlaylist, body: Buffer, timeline?: Timeline): Promise<BreakPosition[]> {
    const scene = { lead, ...this.markersIn(body), ...progressOf(timeline), nowMs: Date.now() };
    const isWatched = this.channel.settings.cues.watchOrigin && !lead.ended;
    const patienceMs = Math.min(lead.targetSeconds * 500, MAX_WATCH_PERIOD_MS) + CUE_TRANSIT_MS;
    for (;;) {
      const { positions, awaited } = placeLiveBreaks(await this.breaks.recent(this.channel.id), scene);
      if (!awaited || !isWatched || Date.now() - scene.nowMs > patienceMs) return positions;
      await sleep(CUE_POLL_MS);
    }
  }

  private markersIn(body: Buffer): Pick<Scene, 'markers' | 'cueIns'> {
    try {
      const { breaks, markers } = scanHls(body, signalOptionsOf(this.channel.settings.cues));
      const cueIns = markers.flatMap(({ kind, mediaSequence }) => (kind === 'in' ? (mediaSequence ?? []) : []));
      return { markers: breaks, cueIns };
    } catch (error) {
      if (error instanceof MarkerError) return { markers: [], cueIns: [] };
      throw error;
    }
  }
}

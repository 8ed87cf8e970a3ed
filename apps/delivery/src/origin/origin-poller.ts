import { setTimeout as sleep } from 'node:timers/promises';
import { type Channel, toSignalOptions } from '#domain/channels';
import type { BreakPosition, MediaPlaylist, Timeline } from '#formats/hls';
import { MarkerError, scanHls } from '#formats/markers';
import type { BreakReader } from '#shared/read-models';
import { channelProfiles } from '../media/profiles';
import { Ladder } from './ladder';
import type { OriginReader } from './origin-reader';
import { OriginSnapshot } from './origin-snapshot';
import { placeLiveBreaks, type PlacementContext, placeRolls } from './place-breaks';
import type { SharedTimeline } from './shared-timeline';

/** The cues service reads the origin twice in each target duration, and at least this often. */
const MAX_WATCH_PERIOD_MS = 3_000;
const CUE_TRANSIT_MS = 2_000;
const CUE_POLL_MS = 50;

/** Reads from the timeline how far the stream has been published, and which break is running. */
function readProgress(timeline?: Timeline): Pick<PlacementContext, 'firstUnpublished' | 'running'> {
  const { nextSequence = 0, nextMs = 0 } = timeline?.cursors[timeline.lead] ?? {};
  const span = timeline?.open.find(({ endMs }) => endMs === undefined);
  const running = span && { id: span.id, leftMs: span.startMs + (span.plannedMs ?? 0) - nextMs };
  return { firstUnpublished: nextSequence, running };
}

/** Takes a snapshot of an origin: reads its playlists, places the breaks in them, and advances the timeline. */
export class OriginPoller {
  constructor(
    private readonly channel: Channel,
    private readonly reader: OriginReader,
    private readonly timelines: Record<'live' | 'vod', SharedTimeline>,
    private readonly breaks: BreakReader,
  ) {}

  async poll(): Promise<OriginSnapshot> {
    const reading = await this.reader.read();
    const ladder = new Ladder(reading, channelProfiles(this.channel));
    const isVod = reading.windows.get(ladder.lead)?.playlist.type === 'VOD';
    const sharedTimeline = this.timelines[isVod ? 'vod' : 'live'];
    const timeline = (await sharedTimeline.state())?.timeline;
    // The timeline keeps its lead rendition for as long as the origin lists it.
    const leadId = reading.multivariant.renditions.find(({ id }) => id === timeline?.lead)?.id ?? ladder.lead;
    const lead = reading.windows.get(leadId);
    const fault = reading.faults.get(leadId);
    if (!lead || fault) throw fault ?? new Error('it lists no variant');

    const breaks = [
      ...(isVod ? [] : await this.placeBreaksOnceCued(lead.playlist, lead.body, timeline)),
      ...(lead.playlist.ended ? placeRolls(this.channel, lead.playlist) : []),
    ];
    const windows = new Map([...reading.windows].map(([id, { playlist }]) => [id, playlist]));
    const state = await sharedTimeline.advance({ lead: leadId, windows, breaks, profiles: ladder.profiles });
    return new OriginSnapshot(ladder, windows, state);
  }

  /**
   * Places the live breaks. A published segment cannot be taken back, so if a new one has a marker that the breaks
   * service has not yet received, this waits a little for its cue to get there.
   */
  private async placeBreaksOnceCued(lead: MediaPlaylist, body: Buffer, timeline?: Timeline): Promise<BreakPosition[]> {
    const context = { lead, ...this.scanMarkers(body), ...readProgress(timeline), nowMs: Date.now() };
    const isWatched = this.channel.settings.cues.watchOrigin && !lead.ended;
    const maxWaitMs = Math.min(lead.targetSeconds * 500, MAX_WATCH_PERIOD_MS) + CUE_TRANSIT_MS;
    for (;;) {
      const { positions, awaitsCue } = placeLiveBreaks(await this.breaks.recent(this.channel.id), context);
      if (!awaitsCue || !isWatched || Date.now() - context.nowMs > maxWaitMs) return positions;
      await sleep(CUE_POLL_MS);
    }
  }

  private scanMarkers(body: Buffer): Pick<PlacementContext, 'markers' | 'cueIns'> {
    try {
      const { breaks, markers } = scanHls(body, toSignalOptions(this.channel.settings.cues));
      const cueIns = markers.flatMap(({ kind, mediaSequence }) => (kind === 'in' ? (mediaSequence ?? []) : []));
      return { markers: breaks, cueIns };
    } catch (error) {
      if (error instanceof MarkerError) return { markers: [], cueIns: [] };
      throw error;
    }
  }
}

import type { Tracking, TrackingEvent } from '../api/types';
export interface Playhead {
  /** The date of the frame on the screen, if the playlist has dates. */
  dateMs?: number;
  seconds: number;
}

/** A beacon is `missed` if the player never played through its time, because it joined late or skipped ahead. */
export type BeaconState = 'waiting' | 'reached' | 'sent' | 'failed' | 'missed';

interface Beacon extends TrackingEvent {
  state: BeaconState;
}

export interface Ad {
  key: string;
  /** This id rises from one break to the next. */
  availId: number;
  title: string;
  durationMs: number;
  beacons: Beacon[];
}

const MAX_ADS = 24;
const MAX_LATE_MS = 5_000;

function lateByMs({ eventProgramDateTime, startTimeInSeconds }: TrackingEvent, { dateMs, seconds }: Playhead): number {
  return eventProgramDateTime && dateMs
    ? dateMs - Date.parse(eventProgramDateTime)
    : (seconds - startTimeInSeconds) * 1000;
}

async function send({ beaconUrls }: Beacon): Promise<BeaconState> {
  const calls = beaconUrls.map((url) => fetch(url, { mode: 'no-cors', credentials: 'omit', cache: 'no-store' }));
  return (await Promise.allSettled(calls)).every(({ status }) => status === 'fulfilled') ? 'sent' : 'failed';
}

/** Holds one session's ads, and marks or sends each beacon as the playhead passes it. */
export class BeaconSchedule {
  private ads: Ad[] = [];

  constructor(
    private readonly sending: boolean,
    private readonly onChange: (ads: Ad[]) => void,
  ) {}

  update({ avails }: Tracking): void {
    const listed = avails.flatMap(({ availId, ads }) =>
      ads.map(({ adId, adTitle, durationInSeconds, trackingEvents }) => ({
        key: `${availId} ${adId}`,
        availId: Number(availId),
        title: adTitle,
        durationMs: durationInSeconds * 1000,
        beacons: trackingEvents.map((event): Beacon => ({ ...event, state: 'waiting' })),
      })),
    );
    const isListed = (ad: Ad) => listed.some(({ key }) => key === ad.key);
    // An ad that is still listed is never forgotten, or its beacons would be sent twice.
    const kept = this.ads.filter((ad, index) => isListed(ad) || index >= this.ads.length - MAX_ADS);
    this.ads = [...kept, ...listed.filter((ad) => !kept.some(({ key }) => key === ad.key))];
    this.onChange(this.ads);
  }

  advance(playhead: Playhead): void {
    for (const beacon of this.ads.flatMap(({ beacons }) => beacons)) {
      const lateMs = lateByMs(beacon, playhead);
      if (beacon.state !== 'waiting' || lateMs < 0) continue;
      const wasPlayed = lateMs <= MAX_LATE_MS;
      this.mark(beacon, wasPlayed ? 'reached' : 'missed');
      if (wasPlayed && this.sending) void send(beacon).then((state) => this.mark(beacon, state));
    }
  }

  private mark(beacon: Beacon, state: BeaconState): void {
    beacon.state = state;
    this.onChange([...this.ads]);
  }
}

import { hash, randomBytes } from 'node:crypto';
import { chunk } from '#basics/collections';
import { epochDay } from '#basics/units';
import { BEACON_LIFE_MS, type BeaconEvent, BeaconSigner, beaconUrl } from '#domain/beacons';
import type { BreakKey } from '#domain/breaks';
import type { DecidedPod, Slot } from '#domain/decisions';
import type { SlotFacts } from '#domain/events';
import { newSessionId, type Viewer } from '#domain/sessions';
import { type Ad, linearAd, splitAd } from '#formats/vast';
import { Database, DayPartitionManager } from '#platform/database';
import { type Breakwater, SIGNING_KEY } from './breakwater';

export interface StoredAd extends Partial<SlotFacts> {
  ad?: Ad;
  receipt?: string;
}

export interface PodOptions extends Partial<Viewer> {
  /** How many of the ads, at the end, are spares. */
  spares?: number;
  currency?: string;
  /** Set this to store another pod for a viewer who already has one. */
  sessionId?: string;
}

const NETWORK = 'demo';
const signer = new BeaconSigner(SIGNING_KEY);

const PLAIN_AD = linearAd({
  adSystem: 'test',
  title: 'An ad',
  linear: { durationMs: 20_000, mediaFiles: [{ url: 'https://cdn.example/ad.mp4', type: 'video/mp4' }] },
});

/** One viewer's pod, and the beacon URLs that its VAST would hold. */
export class StoredPod {
  constructor(
    readonly sessionId: string,
    readonly breakKey: BreakKey,
  ) {}

  token(slot: number): string {
    const { sessionId, breakKey } = this;
    return signer.sign({ kind: 'slot', sessionId, breakKey, slot }, Date.now() + BEACON_LIFE_MS);
  }

  path(slot: number, event: BeaconEvent): string {
    return beaconUrl('', this.token(slot), event);
  }
}

/**
 * A break whose decisions are written straight to the database. That gives tests of counting exactly the pods that
 * they need, and gives a benchmark a large audience in a moment.
 */
export class StoredBreak {
  private constructor(
    private readonly database: Database,
    readonly channelId: number,
    readonly assetKey: string,
    readonly breakKey: BreakKey,
    readonly reportPath: string,
  ) {}

  /** Creates the break, and its channel if that does not exist. */
  static async create(database: Database, assetKey: string, adBreakId = 'one', settings = {}): Promise<StoredBreak> {
    const name = { network: NETWORK, assetKey };
    const { id: channelId } =
      (await database.channel.findFirst({ where: name })) ??
      (await database.channel.create({ data: { ...name, settings } }));
    const { id } = await database.adBreak.create({
      data: { channelId, adBreakId, state: 'COMPLETE', origin: 'api', expectedDurationMs: 60_000, startAt: new Date() },
    });
    const reportPath = `/v1/networks/${NETWORK}/channels/${assetKey}/breaks/${adBreakId}/report`;
    return new StoredBreak(database, channelId, assetKey, `${id}`, reportPath);
  }

  async pod(ads: StoredAd[], options: PodOptions = {}): Promise<StoredPod> {
    return (await this.pods(1, ads, options))[0] as StoredPod;
  }

  /** Stores the same pod for a number of new viewers. */
  async pods(viewers: number, ads: StoredAd[], options: PodOptions = {}): Promise<StoredPod[]> {
    const { spares = 0, currency = 'USD', sessionId, ...given } = options;
    const viewer: Viewer = { params: {}, device: {}, privacy: {}, reporting: 'client', ...given };
    const nowMs = Date.now();
    const day = epochDay(nowMs);
    const stored = await Promise.all(ads.map((ad, index) => this.storeAd(day, ad, index)));
    const pod: DecidedPod = {
      timing: 'prefetched',
      reporting: viewer.reporting,
      breakMs: 60_000,
      targetMs: 60_000,
      slots: stored.map(({ slot }) => slot),
      podLength: ads.length - spares,
      currency,
    };
    const ids = Array.from(
      { length: viewers },
      () => sessionId ?? newSessionId(this.channelId, nowMs, randomBytes(16)),
    );
    const texts = [viewer, pod, stored.map(({ values }) => values)].map((part) => JSON.stringify(part));
    for (const some of chunk(ids, 5_000)) {
      await this.database.query(
        `WITH viewers AS (
           INSERT INTO sessions (day, id, channel_id, prefetch, viewer, created_at, seen_at)
           SELECT $1, id, $3, false, $5, now(), now() FROM unnest($2::text[]) id ON CONFLICT DO NOTHING
         ) INSERT INTO decisions (day, session_id, break_key, decided_at, pod, ad_values, explanation)
         SELECT $1, id, $4, now(), $6, $7, '{}' FROM unnest($2::text[]) id`,
        [day, some, this.channelId, this.breakKey, ...texts],
      );
    }
    return ids.map((id) => new StoredPod(id, this.breakKey));
  }

  private async storeAd(day: number, given: StoredAd, index: number): Promise<{ slot: Slot; values: string[] }> {
    const { ad = PLAIN_AD, ...facts } = given;
    const { template, values } = splitAd(ad);
    const body = JSON.stringify(template);
    const templateId = hash('sha256', body, 'base64url').slice(0, 22);
    await this.database.adTemplate.createMany({ data: { day, id: templateId, body }, skipDuplicates: true });
    const slot: Slot = {
      sourceKind: 'adServer',
      sourceId: 'direct',
      creativeId: `creative-${index}`,
      durationMs: 20_000,
      priceMicros: 20_000,
      templateId,
      rules: { advertisers: [], categories: [] },
      ...facts,
    };
    return { slot, values };
  }
}

/** Connects to the product's database, and creates today's partitions of the tables that decisions go in. */
export async function openDatabaseOf({ databaseUrl }: Breakwater): Promise<Database> {
  const database = new Database(databaseUrl, 4);
  const today = epochDay(Date.now());
  for (const table of ['sessions', 'decisions', 'ad_templates']) {
    await new DayPartitionManager(database).ensure(table, today, today + 1);
  }
  return database;
}

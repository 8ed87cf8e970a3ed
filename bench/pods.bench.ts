// The market is simulated. Each competition draws its candidates from 120 advertisers, the big ones more often, who
// fall into 15 categories of uneven size. Spots are 30 s (45%), 15 s (35%), 6, 10, 20 or 60 s; a third of the media
// is a frame off that length. Prices are log-normal about 25 CPM for 30 s, and grow with length to the power 0.7.
// One ad in ten has a second category and one in twenty a slot rule. A pod is 120 s, of 8 ads at most, with a floor
// of 5 CPM and separation by advertiser and category. Revenue is compared with every ad at one priority.
import { type Candidate, DEFAULT_TOLERANCE_MS, solvePod } from '#domain/pods';
import { readVast } from '#formats/vast';
import { type Benchmark, callsPerSecond, type Figure } from './benchmark';

const RULES = { durationMs: 120_000, maxAds: 8, floorMicros: 5_000 };
const SPOT_SECONDS = [30, 30, 30, 30, 30, 30, 30, 30, 30, 15, 15, 15, 15, 15, 15, 15, 6, 10, 20, 60];
const ROUNDS = 5;

type Random = () => number;

function seededRandom(seed: number): Random {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

function drawAd(random: Random, id: string): Candidate {
  const pick = <T>(values: readonly T[]): T => values[Math.floor(random() * values.length)] as T;
  const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const advertiser = Math.floor(120 * random() ** 2);
  const sector = 1 + (advertiser % 15);
  const categories = [advertiser % 4 === 0 ? `IAB${sector}` : `IAB${sector}-${1 + (advertiser % 2)}`];
  if (random() < 0.1) categories.push(`IAB${1 + Math.floor(random() * 15)}-1`);
  const seconds = pick(SPOT_SECONDS);
  return {
    id,
    priceMicros: Math.round(25_000 * (seconds / 30) ** 0.7 * Math.exp(0.45 * normal)),
    durationMs: seconds * 1000 + pick([0, 0, 0, 0, 33, -33]),
    creativeKey: `${advertiser}-${seconds}-${pick([1, 2])}`,
    advertisers: [`brand-${advertiser}.example`],
    categories,
    slot: random() < 0.05 ? pick(['first', 'last', 'first-or-last'] as const) : 'any',
  };
}

function drawMarket(competitions: number, size: number): Candidate[][] {
  const random = seededRandom(size);
  return Array.from({ length: competitions }, () => Array.from({ length: size }, (_, n) => drawAd(random, `ad-${n}`)));
}

/** Turns three ads into guaranteed campaigns above the open market, and five into unpaid house ads below it. */
function withPriorities(ads: Candidate[]): Candidate[] {
  return ads.map((ad, n) => {
    if (n < 3) return { ...ad, priority: 1 };
    return n < 8 ? { id: ad.id, durationMs: ad.durationMs, priceMicros: 0, priority: -1, floorExempt: true } : ad;
  });
}

/** Gives every ad one price, as happens when an ad server states none. A great many pods then tie. */
function atOnePrice(ads: Candidate[]): Candidate[] {
  return ads.map((ad) => ({ ...ad, priceMicros: 20_000 }));
}

/**
 * Returns the revenue of a greedy pod, which takes ads in order of merit while the pod stays legal. A pod is legal if
 * the solver keeps all its ads.
 */
function greedyMicros(ads: Candidate[], merit: (ad: Candidate) => number): number {
  const pod: Candidate[] = [];
  let leftMs = RULES.durationMs + DEFAULT_TOLERANCE_MS;
  for (const ad of ads.toSorted((a, b) => merit(b) - merit(a))) {
    if (ad.durationMs > leftMs || solvePod([...pod, ad], RULES).losers.length > 0) continue;
    pod.push(ad);
    leftMs -= ad.durationMs;
  }
  return pod.reduce((sum, ad) => sum + ad.priceMicros, 0);
}

/** Returns the document whose parsing time is the yardstick for the solver's cost. */
function referenceVast(): string {
  const url = (path: string): string =>
    `<![CDATA[https://ads.example/${path}?campaign=48213&creative=99120&cb=73310582]]>`;
  const events = [
    'start',
    'firstQuartile',
    'midpoint',
    'thirdQuartile',
    'complete',
    'mute',
    'unmute',
    'pause',
    'resume',
    'fullscreen',
  ];
  const media = (height: number): string =>
    `<MediaFile delivery="progressive" type="video/mp4" width="${(height * 16) / 9}" height="${height}" bitrate="${height * 4}">${url(`${height}.mp4`)}</MediaFile>`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<VAST version="4.2" xmlns="http://www.iab.com/VAST">
  <Ad id="48213"><InLine>
    <AdSystem version="1">Example</AdSystem><AdTitle>Spring range</AdTitle><AdServingId>73310582</AdServingId>
    <Error>${url('error')}</Error>
    <Impression id="1">${url('impression')}</Impression>
    <Pricing model="CPM" currency="USD">25.00</Pricing><Advertiser>brand.example</Advertiser>
    <Creatives><Creative id="99120" sequence="1">
      <UniversalAdId idRegistry="Ad-ID">EXMP0001000H</UniversalAdId>
      <Linear>
        <Duration>00:00:30</Duration>
        <TrackingEvents>
          ${events.map((event) => `<Tracking event="${event}">${url(event)}</Tracking>`).join('\n          ')}
        </TrackingEvents>
        <VideoClicks><ClickThrough>${url('click')}</ClickThrough></VideoClicks>
        <MediaFiles>
          ${[360, 720, 1080].map(media).join('\n          ')}
        </MediaFiles>
      </Linear>
    </Creative></Creatives>
  </InLine></Ad>
</VAST>`;
}

/**
 * Measures the solver's mean cost over whole passes through the market. Its rounds alternate with the VAST parser's, so
 * that both meet the same load.
 */
function timingFigures(name: string, market: Candidate[][], roundMs: number, targeted: boolean): Figure[] {
  const vast = referenceVast();
  if (readVast(vast).faults.length > 0) throw new Error('The sample VAST is not read in full');
  const proved = market.filter((ads) => solvePod(ads, RULES).proved).length;
  let solvesPerSecond = 0;
  let parsesPerSecond = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const passes = callsPerSecond(() => market.forEach((ads) => solvePod(ads, RULES)), roundMs);
    solvesPerSecond = Math.max(solvesPerSecond, passes * market.length);
    parsesPerSecond = Math.max(
      parsesPerSecond,
      callsPerSecond(() => readVast(vast), roundMs),
    );
  }
  return [
    {
      name: `${name}: proved optimal`,
      value: (100 * proved) / market.length,
      unit: '%',
      ...(targeted && { atLeast: 99 }),
    },
    { name: `${name}: mean cost`, value: 1e6 / solvesPerSecond, unit: 'µs' },
    {
      name: `${name}: cost over parsing a ${(vast.length / 1000).toFixed(1)} KB VAST`,
      value: parsesPerSecond / solvesPerSecond,
      unit: 'x',
      ...(targeted && { atMost: 5 }),
    },
  ];
}

function revenueFigures(name: string, market: Candidate[][]): Figure[] {
  const total = (revenue: (ads: Candidate[]) => number): number => market.reduce((sum, ads) => sum + revenue(ads), 0);
  const best = total((ads) => solvePod(ads, RULES).priceMicros);
  const gainOver = (merit: (ad: Candidate) => number): number =>
    100 * (best / total((ads) => greedyMicros(ads, merit)) - 1);
  return [
    { name: `${name}: revenue over greedy by price`, value: gainOver((ad) => ad.priceMicros), unit: '%' },
    {
      name: `${name}: revenue over greedy by price per second`,
      value: gainOver((ad) => ad.priceMicros / ad.durationMs),
      unit: '%',
    },
  ];
}

export const benchmark: Benchmark = {
  title: 'Pods: the exact solver on a simulated market',
  run({ quick }) {
    const [competitions, roundMs] = quick ? [50, 10] : [500, 80];
    const large = drawMarket(competitions, 50);
    const small = drawMarket(competitions, 8);
    return [
      ...timingFigures('50 candidates', large, roundMs, true),
      ...timingFigures('50 candidates, three priorities', large.map(withPriorities), roundMs, false),
      ...timingFigures('50 candidates, one price', large.map(atOnePrice), roundMs, false),
      ...timingFigures('8 candidates', small, roundMs, false),
      ...revenueFigures('50 candidates', large),
      ...revenueFigures('8 candidates', small),
    ];
  },
};

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseMediaPlaylist } from '#formats/hls';
import { findFfmpeg } from '#platform/packaging';
import { Audience, type ChannelName, channelPath, CREATIVES, LiveOrigin, planBreak, SimulatedDemand } from '#simulator';
import { eventually } from '../support/wait';
import type { Stream } from './evidence';
import { RETRY_FOR_MS } from './fixtures';
import type { ScenarioRun } from './scenario-run';

const VIEWERS = 100;
const RELOAD_MS = 1_000;
const ADS = [CREATIVES.fizz, CREATIVES.airways, CREATIVES.post];
const BREAK_MS = ADS.reduce((sum, { durationMs }) => sum + durationMs, 0);
/** Viewers keep watching this long, since a segment is listed only once it has ended and is seen at the next poll. */
const AFTER_BREAK_MS = 8_000;
const PACKAGING_TIMEOUT_MS = 180_000;
const PROFILE = { name: 'small', video: { width: 320, height: 180, bitrate: 200_000 }, audio: { bitrate: 64_000 } };

const relative = (url: string): string => url.slice(new URL(url).origin.length);

/** Gets the ads packaged, by asking for pods of a break that never airs. */
async function packageAds({ cluster, fixtures }: ScenarioRun, channel: ChannelName): Promise<void> {
  const audience = new Audience(fixtures.client, channel);
  const planned = planBreak(Date.now() + 3_600_000, BREAK_MS);
  await fixtures.encoderFor(channel).announce(planned);
  await eventually(async () => {
    // Each try uses a new viewer, since not every viewer gets every ad.
    await audience.fetchPod(await audience.join(), planned.adBreakId);
    const path = `${channelPath(channel)}/hls/creatives`;
    const { creatives } = await cluster.breakwater.ok<{ creatives: { state: string }[] }>('GET', path);
    const ready = creatives.filter(({ state }) => state === 'ready').length;
    if (ready < ADS.length) throw new Error(`only ${ready} of ${ADS.length} ads were packaged`);
  }, PACKAGING_TIMEOUT_MS);
}

interface Watcher {
  viewer: number;
  owedAdMs: number;
  untilMs: number;
}

/** Keeps reloading a stitched playlist, from any replica, and records each segment under its sequence number. */
async function watch(
  { fixtures: { client }, observed }: ScenarioRun,
  channel: ChannelName,
  { viewer, owedAdMs, untilMs }: Watcher,
): Promise<void> {
  const retrying = { retryForMs: RETRY_FOR_MS };
  const read = async (url: string): Promise<string> => {
    const { status, body } = await client.request('GET', relative(url), retrying);
    if (status !== 200) throw new Error(`A playlist was refused: ${status} ${body}`);
    return body;
  };
  const sessions = `${channelPath(channel)}/sessions`;
  const { manifestUrl } = await client.call<{ manifestUrl: string }>('POST', sessions, {
    body: { params: { viewer } },
    ...retrying,
  });
  const variantUrl = /^http.*/m.exec(await read(manifestUrl))?.[0] ?? '';
  const stream: Stream = { segments: new Map(), owedAdMs, adMs: 0 };
  observed.streams.push(stream);
  for (await sleep(Math.random() * RELOAD_MS); Date.now() < untilMs; await sleep(RELOAD_MS)) {
    const { segments } = parseMediaPlaylist(await read(variantUrl), variantUrl);
    for (const { sequence, discontinuity, uri, durationMs } of segments) {
      const known = stream.segments.get(sequence);
      if (!known && uri.includes('/v1/media/') && !uri.includes('/assembled/')) stream.adMs += durationMs;
      stream.segments.set(sequence, (known ?? new Set<string>()).add(`${discontinuity} ${uri}`));
    }
  }
}

/**
 * Sets up a channel with a live origin. Returns a function that plays its viewers through a break at about `startMs`.
 */
export async function hlsViewers(run: ScenarioRun): Promise<(startMs: number) => Promise<void>> {
  const { fixtures, cleanUps } = run;
  const ffmpeg = await findFfmpeg();
  if (!ffmpeg) throw new Error('This scenario needs ffmpeg');
  const folder = mkdtempSync(join(tmpdir(), 'breakwater-stream-'));
  const origin = await LiveOrigin.start(ffmpeg, folder);
  const adServer = { id: 'ad-server', creatives: ADS, capacity: 100_000, latencyMs: 20, failureRate: 0 };
  const demand = await SimulatedDemand.start({ kind: 'field', adServer, bidders: [], mediaUrl: origin.mediaUrl });
  cleanUps.push(
    () => demand.stop(),
    () => origin.stop().then(() => rmSync(folder, { recursive: true, force: true })),
  );
  await origin.prepare(ADS);
  const channel = await fixtures.channel('hls', {
    ...demand.sources({ capped: false }),
    origin: { hlsUrl: origin.hlsUrl },
    delivery: { profiles: [PROFILE] },
  });
  await packageAds(run, channel);

  return async (startMs) => {
    const planned = origin.schedule(startMs, BREAK_MS);
    await fixtures.encoderFor(channel).announce(planned);
    const untilMs = planned.startMs + BREAK_MS + AFTER_BREAK_MS;
    await Promise.all(
      Array.from({ length: VIEWERS }, (_, viewer) =>
        watch(run, channel, { viewer, owedAdMs: demand.allowedMs(viewer, { roomMs: BREAK_MS }), untilMs }),
      ),
    );
  };
}

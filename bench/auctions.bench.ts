import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { type Breakwater, startBreakwater } from '../test/support/breakwater';
import type { Benchmark, BenchmarkOptions, Figure } from './benchmark';
import { BIDDER_IDS, type Party, startParty } from './support/auction-parties';
import { httpRequest, runLoad } from './support/load';
import { cpuSecondsOf } from './support/resource-usage';
import { withServers } from './support/servers';

const CONNECTIONS = 32;
/** The servers take turns, so that a change in the machine's load falls on all of them. */
const ROUNDS = 3;

interface Server {
  name: string;
  url: string;
  pid: number | undefined;
  headers?: Record<string, string>;
}

interface Run {
  auctions: number;
  cpuSeconds: number;
  p99Ms: number;
}

/**
 * Builds a request for one 30 s slot on a television. Every server gets the same text. A peer finds its bidders in
 * `impExt`.
 */
function bidRequest(id: number, impExt: unknown): string {
  const video = {
    mimes: ['video/mp4'],
    protocols: [2, 3, 7, 11, 13],
    minduration: 5,
    maxduration: 30,
    w: 1920,
    h: 1080,
  };
  return JSON.stringify({
    id: `auction-${id}`,
    tmax: 5_000,
    at: 1,
    cur: ['USD'],
    imp: [{ id: '1', bidfloor: 5, bidfloorcur: 'USD', video: { ...video, plcmt: 1, linearity: 1 }, ext: impExt }],
    app: { bundle: 'example.tv', publisher: { id: 'publisher' }, content: { id: 'final', livestream: 1 } },
    device: { ua: 'Roku/DVP-13.0', ip: '203.0.113.7', devicetype: 3, ifa: '7a2016d7-17b0-572f-a7a6-13f89a81d905' },
    regs: { gdpr: 0, us_privacy: '1YNN' },
    source: { schain: { complete: 1, ver: '1.0', nodes: [{ asi: 'supply.example', sid: '1', hp: 1 }] } },
    bcat: ['IAB25', 'IAB26'],
    badv: ['rival.example'],
  });
}

async function load(server: Server, bidders: Party, auctions: number, impExt: unknown): Promise<Run> {
  const { port, pathname } = new URL(server.url);
  const headers = { 'content-type': 'application/json', ...server.headers };
  const bidsSoFar = async (): Promise<number> => Number(await (await fetch(`${bidders.url}/count`)).text());
  const sample = await fetch(server.url, { method: 'POST', headers, body: bidRequest(-1, impExt) });
  ok((await sample.text()).includes('Winter boots'), `${server.name} did not answer with the bidders' ad`);

  const requests = Array.from({ length: auctions }, (_, id) =>
    httpRequest('POST', pathname, headers, bidRequest(id, impExt)),
  );
  const [bidsBefore, cpuBefore] = [await bidsSoFar(), cpuSecondsOf(server.pid)];
  const { byStatus, p99Ms } = await runLoad({ port: Number(port), connections: CONNECTIONS, requests });
  const cpuSeconds = cpuSecondsOf(server.pid) - cpuBefore;
  deepStrictEqual(byStatus, { 200: auctions }, `${server.name} did not bid in every auction`);
  strictEqual((await bidsSoFar()) - bidsBefore, auctions * BIDDER_IDS.length, `${server.name} left a bidder out`);
  return { auctions, cpuSeconds, p99Ms };
}

async function measure(servers: Server[], bidders: Party, auctions: number, impExt: unknown) {
  const runs = servers.map((): Run[] => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, server] of servers.entries()) runs[index]?.push(await load(server, bidders, auctions, impExt));
  }
  // The first round is the warm-up.
  return runs.map(([, ...measured], index) => ({
    name: servers[index]?.name,
    rate: (auctions * ROUNDS) / measured.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0),
    p99Ms: measured.map(({ p99Ms }) => p99Ms).sort((a, b) => a - b)[ROUNDS >> 1] ?? NaN,
  }));
}

async function ourServer(product: Breakwater, name: string, assetKey: string, urlOf: (id: string) => string) {
  const bidders = BIDDER_IDS.map((id) => ({ id, url: urlOf(id), timeout: '4s' }));
  await product.ok('PUT', `/v1/networks/bench/channels/${assetKey}`, { bidders });
  const { key } = await product.ok<{ key: string }>('POST', '/v1/networks/bench/keys', { role: 'supply', assetKey });
  const { pid } = product.processOf('exchange');
  return { name, url: `${product.url}/openrtb2/auction`, pid, headers: { authorization: `Bearer ${key}` } };
}

function parsePeer({ 'peer-url': url, 'peer-pid': pid }: BenchmarkOptions['flags']): Server[] {
  if (url === undefined && pid === undefined) return [];
  ok(url?.startsWith('http://127.0.0.1:') && Number(pid) > 0, 'A peer needs --peer-url, on 127.0.0.1, and --peer-pid');
  return [{ name: 'peer', url: String(url), pid: Number(pid) }];
}

async function compare(product: Breakwater, bidders: Party, bare: Party, { quick, flags }: BenchmarkOptions) {
  const auctions = Number(flags.auctions ?? (quick ? 500 : 5_000));
  const impExt = JSON.parse(flags['peer-imp-ext'] ?? '{}') as unknown;
  const servers = [
    await ourServer(product, 'Breakwater', 'plain', (id) => `${bidders.url}/bid/${id}`),
    { name: 'bare undici fan-out', ...bare },
    ...parsePeer(flags),
  ];
  const results = await measure(servers, bidders, auctions, impExt);
  // This is measured last and on its own, since loss notices are still being sent after the load ends. The other
  // servers send none.
  const withLossNotices = await ourServer(
    product,
    'Breakwater, sending loss notices',
    'lurl',
    (id) => `${bidders.url}/bid/${id}?lurl`,
  );
  const withNotices = await measure([withLossNotices], bidders, Math.ceil(auctions / 2), impExt);

  const [ours = NaN, baseline = NaN, peer] = results.map(({ rate }) => rate);
  const ratios: Figure[] = [
    { name: 'Breakwater / bare fan-out', value: ours / baseline, atLeast: peer ? undefined : 0.5 },
  ];
  if (peer) ratios.push({ name: 'Breakwater / peer', value: ours / peer, atLeast: 1 });
  return [...results, ...withNotices]
    .flatMap(({ name, rate, p99Ms }): Figure[] => [
      { name: `${name}: auctions`, value: rate, unit: '/CPU-s' },
      { name: `${name}: p99`, value: p99Ms, unit: 'ms' },
    ])
    .concat(ratios);
}

/**
 * To compare with another OpenRTB server, point its three bidders at `http://127.0.0.1:PORT/bid/a`, `b` and `c`, and
 * give `--bidders-port=PORT --peer-url=URL --peer-pid=PID`, and `--peer-imp-ext=JSON` if it needs an `imp.ext`.
 * CPU time is that of each server's own process, so PostgreSQL's share of sending notices is left out.
 */
export const benchmark: Benchmark = {
  title: 'Auctions through /openrtb2/auction, with three simulated bidders',
  run: (options) =>
    withServers({ kafka: false }, async () => {
      const started: { stop(): Promise<void> }[] = [];
      const keep = <Each extends (typeof started)[number]>(each: Each): Each => (started.unshift(each), each);
      try {
        const bidders = keep(await startParty({ role: 'bidders', port: Number(options.flags['bidders-port'] ?? 0) }));
        const bare = keep(await startParty({ role: 'fan-out', biddersUrl: bidders.url }));
        return await compare(keep(await startBreakwater()), bidders, bare, options);
      } finally {
        for (const each of started) await each.stop();
      }
    }),
};

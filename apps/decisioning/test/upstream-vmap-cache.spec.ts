import { setTimeout as sleep } from 'node:timers/promises';
import { Outbound } from '#platform/outbound';
import { startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { UpstreamVmapCache } from '../src/schedule/upstream-vmap-cache';

const vmapOf = (id) => `<VMAP version="1.0"><AdBreak timeOffset="start" breakType="linear" breakId="${id}"/></VMAP>`;

let partner, outbound;
beforeAll(async () => {
  partner = await startPartner();
  outbound = new Outbound({ allowHosts: [] });
});
afterAll(() => {
  jest.restoreAllMocks();
  outbound.close();
  return partner.close();
});

it("keeps an upstream VMAP's last good copy while its server fails, and takes the next good one", async () => {
  const now = performance.now.bind(performance);
  let skippedMs = 0;
  jest.spyOn(performance, 'now').mockImplementation(() => now() + skippedMs);
  const vmaps = new UpstreamVmapCache(outbound);
  const idAfter = async (ms) => {
    skippedMs += ms;
    // The cache reads the clock at most once a millisecond.
    await sleep(5);
    return (await vmaps.get({ id: 1, assetKey: 'tv' }, partner.url)).breaks[0]?.id;
  };

  partner.on('/', () => vmapOf('old'));
  expect(await idAfter(0)).toBe('old');
  partner.on('/', (_call, response) => response.writeHead(503).end());
  await eventually(async () => {
    expect(await idAfter(31_000)).toBe('old');
    expect(partner.calls().length).toBeGreaterThan(2);
  });
  expect(await idAfter(0)).toBe('old');
  partner.on('/', () => vmapOf('new'));
  await eventually(async () => expect(await idAfter(3_000)).toBe('new'));
});

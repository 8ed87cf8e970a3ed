import { operationsOf } from '../openapi';
import { startBreakwater } from '../support/breakwater';
import { runProgram } from '../support/command';
import { projectPath } from '../support/project';
import { TestChannel } from '../support/test-channel';

/**
 * The roles that may call a route of each access rule. This is kept apart from the code that enforces it, on purpose.
 */
const ALLOWED = {
  root: [],
  admin: ['admin'],
  encoder: ['admin', 'encoder'],
  reader: ['admin', 'encoder', 'reader'],
  forecast: ['admin', 'encoder', 'reader', 'forecast'],
  supply: ['admin', 'supply'],
  anyKey: ['admin', 'encoder', 'reader', 'forecast', 'supply'],
};

/** Adding to these lists opens a route to the world. */
const PUBLIC = [
  'GET /',
  'GET /console/{file}',
  'GET /docs',
  'GET /event-schemas.json',
  'GET /healthz',
  'GET /openapi.json',
  'GET /readyz',
];
const PLAYER = [
  'DELETE /v1/sessions/{sessionId}',
  'GET /linear/pods/v1/adv/network/{network}/custom_asset/{customAssetKey}/ad_break_id/{name}/{kind}/{index}/profile/{profile}/{file}',
  'GET /linear/pods/v1/adv/network/{network}/custom_asset/{customAssetKey}/pod.json',
  'GET /linear/pods/v1/dash/{path}',
  'GET /linear/pods/v1/hls/network/{network}/custom_asset/{customAssetKey}/{by}/{file}',
  'GET /linear/pods/v1/seg/network/{network}/custom_asset/{customAssetKey}/{by}/{name}/profile/{profile}/{file}',
  'GET /linear/pods/v1/stream/{streamId}/breaks/{breakKey}/{file}',
  'GET /linear/pods/v1/stream/{streamId}/media/{mediaId}',
  'GET /linear/pods/v1/stream/{streamId}/metadata',
  'GET /openrtb2/bill',
  'GET /openrtb2/loss',
  'GET /openrtb2/win',
  'GET /t/{token}/{event}',
  'GET /v1/dash/{path}',
  'GET /v1/interstitials/{network}/{assetKey}/breaks/{breakKey}/assets.json',
  'GET /v1/interstitials/{network}/{assetKey}/breaks/{breakKey}/{sessionId}/{asset}/{file}',
  'GET /v1/interstitials/{network}/{assetKey}/{file}',
  'GET /v1/manifest/{network}/{assetKey}/{sessionId}/{file}',
  'GET /v1/master/{network}/{assetKey}/{path}',
  'GET /v1/media/assembled/{recipe}/{file}',
  'GET /v1/media/empty.vtt',
  'GET /v1/media/{entry}/{file}',
  'GET /v1/networks/{network}/channels/{assetKey}/schedule',
  'GET /v1/networks/{network}/channels/{assetKey}/vast',
  'GET /v1/networks/{network}/channels/{assetKey}/vmap',
  'GET /v1/segment/{token}/{events}/{entry}/{file}',
  'GET /v1/session/{network}/{assetKey}/{path}',
  'GET /v1/sessions/{sessionId}/breaks/{adBreakId}/vast',
  'GET /v1/sessions/{sessionId}/schedule',
  'GET /v1/sessions/{sessionId}/vmap',
  'GET /v1/tracking/{network}/{assetKey}/{sessionId}',
  'POST /openrtb2/bill',
  'POST /openrtb2/loss',
  'POST /openrtb2/win',
  'POST /ssai/pods/api/v1/network/{network}/custom_asset/{customAssetKey}/stream',
  'POST /ssai/pods/api/v1/stream/{sessionId}/session',
  'POST /t/{token}/{event}',
  'POST /v1/networks/{network}/channels/{assetKey}/sessions',
  'POST /v1/session/{network}/{assetKey}/{path}',
  'POST /v1/sessions/{sessionId}/heartbeat',
  'POST /v1/tracking/{network}/{assetKey}/{sessionId}',
];

let breakwater, operations, guarded, values, stranger;
const keys = {};
beforeAll(async () => {
  breakwater = await startBreakwater({ env: { BREAKWATER_KEY_RATE_LIMIT: '0' } });
  operations = operationsOf(await breakwater.ok('GET', '/openapi.json'));
  guarded = operations.filter(({ access }) => access !== 'public' && access !== 'player');
  const channel = await TestChannel.create(breakwater);
  values = { network: 'net', assetKey: channel.assetKey, sessionId: await channel.openSession() };
  for (const role of ALLOWED.anyKey) keys[role] = (await breakwater.ok('POST', '/v1/networks/net/keys', { role })).key;
  stranger = (await breakwater.ok('POST', '/v1/networks/other/keys', { role: 'admin' })).key;
});
afterAll(() => breakwater.stop());

/** Calls each route with `key`, and returns those that answer with another status than `expected`. */
async function unexpectedStatuses(routes, key, expected) {
  const found = [];
  for (const { name, method, path } of routes) {
    const url = path.replace(/\{(\w+)\}/g, (_all, parameter) => values[parameter] ?? '1');
    const { status } = await breakwater.request(method, url, { key });
    if (status !== expected) found.push(`${name}: ${status}`);
  }
  return found;
}

const named = (rule) => operations.flatMap(({ access, name }) => (access === rule ? name : [])).sort();

it('leaves exactly the expected routes open without a key', () => {
  expect(named('public')).toEqual(PUBLIC);
  expect(named('player')).toEqual(PLAYER);
  expect(guarded.filter(({ access }) => !(access in ALLOWED))).toEqual([]);
});

it('answers 401 on every other route, to no key and to an unknown one', async () => {
  expect(guarded.length).toBeGreaterThan(80);
  expect(await unexpectedStatuses(guarded, null, 401)).toEqual([]);
  expect(await unexpectedStatuses(guarded, 'bw_unknown', 401)).toEqual([]);
});

it.each(ALLOWED.anyKey)('answers 403 to the role %s on every route that is not for it', async (role) => {
  const closed = guarded.filter(({ access }) => !ALLOWED[access].includes(role));
  expect(closed.length).toBeGreaterThan(0);
  expect(await unexpectedStatuses(closed, keys[role], 403)).toEqual([]);
});

it("answers 403 to another network's admin on every route that names a network or a session", async () => {
  const scoped = guarded.filter(({ path }) => /\{(network|sessionId)\}/.test(path));
  expect(scoped.length).toBeGreaterThan(70);
  expect(await unexpectedStatuses(scoped, stranger, 403)).toEqual([]);
});

it('lets a reader key change nothing', () => {
  const writes = guarded.filter(({ access, method }) => ALLOWED[access].includes('reader') && method !== 'GET');
  expect(writes.filter(({ path }) => !/\/(decode|inspect)$/.test(path)).map(({ name }) => name)).toEqual([]);
});

it('refuses to start with a route that declares no access rule', async () => {
  const env = { DATABASE_URL: breakwater.databaseUrl, BREAKWATER_ADMIN_KEY: 'a', BREAKWATER_SIGNING_KEY: 's' };
  const { code, stderr } = await runProgram(process.execPath, [projectPath('test/e2e/unguarded-service.cjs')], {
    env: { ...env, BREAKWATER_PORT: '0' },
  });
  expect({ code, stderr }).toEqual({
    code: 1,
    stderr: expect.stringContaining('GET /forgotten declares no access rule'),
  });
});

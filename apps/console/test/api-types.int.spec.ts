import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startBreakwater } from '../../../test/support/breakwater';
import { runProgram } from '../../../test/support/command';
import { projectPath } from '../../../test/support/project';

const NETWORK = '/v1/networks/{network}';
const CHANNEL = `${NETWORK}/channels/{assetKey}`;
const BREAK = `${CHANNEL}/breaks/{adBreakId}`;

/** The type, from web/src/api/types.ts, as which the console reads the response of each route. */
const RESPONSES = {
  'get /v1/whoami': 'Api.Principal',
  'get /v1/networks': 'Api.NetworkList',
  [`get ${NETWORK}/channels`]: '{ channels: Api.Channel[] }',
  [`get ${NETWORK}/campaigns`]: '{ campaigns: Api.Campaign[] }',
  [`get ${NETWORK}/campaigns/{id}`]: 'Api.Campaign',
  [`get ${NETWORK}/exchange/bidders`]: '{ bidders: Api.BidderTotals[] }',
  // The document leaves a media file's fields open, and does not list its width and height.
  [`post ${NETWORK}/vast/inspect`]: `Omit<Api.Inspection, 'ads'> & { ads: Omit<Api.InspectedAd, 'mediaFiles'>[] }`,
  [`get ${CHANNEL}`]: 'Api.Channel',
  [`get ${CHANNEL}/breaks`]: '{ breaks: Api.Break[] }',
  [`get ${CHANNEL}/demand`]: 'Api.ChannelDemand',
  [`get ${CHANNEL}/hls`]: 'Api.HlsStatus',
  [`get ${CHANNEL}/cues/status`]: '{ sources: Api.WatcherStatus[] }',
  [`post ${CHANNEL}/cues`]: '{ signals: Api.Signal[] }',
  [`post ${CHANNEL}/cues/decode`]: 'Api.DecodedCue',
  // The HLS URLs are optional, but the preview opens a session only on a channel that has them.
  [`post ${CHANNEL}/sessions`]: 'Partial<Api.Session>',
  [`get ${BREAK}`]: 'Api.BreakDetail',
  [`get ${BREAK}/prefetch`]: 'Api.Prefetch',
  [`get ${BREAK}/viewers`]: 'Api.ViewerSample',
  [`get ${BREAK}/report`]: 'Api.Report',
  [`get ${BREAK}/report/series`]: '{ points: Api.Point[] }',
  'get /v1/sessions/{sessionId}/breaks/{adBreakId}/explanation': 'Api.Explanation',
  'get /v1/tracking/{network}/{assetKey}/{sessionId}': 'Api.Tracking',
};

/**
 * `check` compiles only if what the server sends fits the console's type. That alone would miss an optional field that
 * the server does not have, so it also compares the two with every field made required.
 */
const PRELUDE = `
  import type * as Api from ${JSON.stringify(projectPath('apps/console/web/src/api/types'))};
  import type { paths } from './openapi';
  type Json<Response> = Response extends { content: { 'application/json': infer Value } } ? Value : unknown;
  type Body<Responses> = Json<Responses extends Record<202, infer Accepted>
    ? Accepted : Responses[keyof Responses & (200 | 201)]>;
  type Full<T> = T extends object ? { [Key in keyof T]-?: Full<T[Key]> } : T;
  declare function check<Read, Sent extends Read, _Full extends Full<Read>>(): void;`;

const folder = mkdtempSync(join(tmpdir(), 'console-types-'));
const runTool = (script, ...args) =>
  runProgram(process.execPath, [projectPath('node_modules', script), ...args], { cwd: folder });

/** Returns the compiler's errors, each with the line that names its route. */
async function findTypeErrors(responses) {
  const checks = Object.entries(responses).map(([route, read]) => {
    const [method, path] = route.split(' ');
    const sent = `Body<paths['${path}']['${method}']['responses']>`;
    return `check<${read}, ${sent}, Full<${sent}>>();`;
  });
  writeFileSync(join(folder, 'check.ts'), [PRELUDE, ...checks].join('\n'));
  const flags = ['--noEmit', '--strict', '--pretty', '--skipLibCheck', '--lib', 'es2023'];
  const { code, stdout, stderr } = await runTool('typescript/bin/tsc', ...flags, 'check.ts');
  return code === 0 ? undefined : stdout + stderr;
}

beforeAll(async () => {
  const breakwater = await startBreakwater();
  const document = await breakwater.ok('GET', '/openapi.json').finally(() => breakwater.stop());
  writeFileSync(join(folder, 'openapi.json'), JSON.stringify(document));
  const generated = await runTool('openapi-typescript/bin/cli.js', 'openapi.json', '--output', 'openapi.d.ts');
  expect(generated).toMatchObject({ code: 0 });
});
afterAll(() => rmSync(folder, { recursive: true }));

it("reads each response as a type that agrees with the API's OpenAPI document", async () => {
  expect(await findTypeErrors(RESPONSES)).toBeUndefined();
});

it('would notice a field of the wrong type, and an optional field that the API does not have', async () => {
  const errors = await findTypeErrors({
    'get /v1/whoami': '{ role: number }',
    'get /v1/networks': '{ networks: { network: string; nickname?: string }[] }',
  });
  expect(errors).toContain("Types of property 'role' are incompatible");
  expect(errors).toContain("Property 'nickname' is missing");
});

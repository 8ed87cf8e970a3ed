import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ts from 'typescript';
import { ApiClient } from '../support/api-client';
import { runProgram } from '../support/command';
import { freePort } from '../support/loopback';
import { ProductProcess } from '../support/product-process';
import { adminKeyIn, projectPath } from '../support/project';
import { SAMPLE_14_2 } from '../support/test-channel';
import { eventually } from '../support/wait';

jest.setTimeout(600_000);

const manifest = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'));
const folder = mkdtempSync(join(tmpdir(), 'breakwater-package-'));
const bin = join(folder, 'node_modules/.bin/breakwater');

async function succeed(program, args, cwd = folder) {
  const { code, stdout, stderr } = await runProgram(program, args, { cwd });
  if (code !== 0) throw new Error(`${program} ${args.join(' ')} exited with ${code}:\n${stdout}\n${stderr}`);
  return stdout;
}

beforeAll(async () => {
  await succeed('npm', ['pack', '--pack-destination', folder], projectPath());
  const [tarball] = readdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{}');
  // Install scripts are turned off, since a user's npm may not run them.
  await succeed('npm', ['install', `./${tarball}`, '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund']);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

it('installs no tests and no development tools', () => {
  const unwanted = ['breakwater/dist/test', 'breakwater/dist/bench', 'typescript', 'prisma', 'jest', '@swc', 'vite'];
  expect(unwanted.filter((name) => existsSync(join(folder, 'node_modules', name)))).toEqual([]);
});

it('runs the demo, with its database, console and docs', async () => {
  expect(await succeed(bin, ['--version'])).toBe(`${manifest.version}\n`);
  const dataDir = join(folder, 'data');
  const server = new ProductProcess(['all'], await freePort(), [bin, 'serve', '--demo', '--data-dir', dataDir], {});
  try {
    await server.start();
    const api = new ApiClient(server.url, adminKeyIn(dataDir));
    await eventually(async () => {
      const [{ assetKey }] = (await api.ok('GET', '/v1/networks/demo/channels')).channels;
      expect((await api.ok('GET', `/v1/networks/demo/channels/${assetKey}/breaks`)).breaks).not.toEqual([]);
    }, 120_000);

    const page = await api.request('GET', '/', { key: null });
    const assets = [...page.text.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map(([, url]) => url);
    expect(assets).toContainEqual(expect.stringMatching(/\.js\b/));
    for (const url of [...assets, '/docs']) {
      const { status } = await api.request('GET', url);
      expect({ url, status }).toEqual({ url, status: 200 });
    }
  } finally {
    expect(await server.kill('SIGTERM')).toBe(0);
  }
});

const USES = `
  const cue = decodeCue('${SAMPLE_14_2}');
  const vast = writeVast([], '4.2');
  const results = {
  commandType: cue.spliceCommandType,
  ads: readVast(vast).entries.length,
  readBidRequest: typeof readBidRequest,
  solvePod: typeof solvePod,
};`;
const NAMES = { scte35: 'decodeCue', vast: 'readVast, writeVast', openrtb: 'readBidRequest', pods: 'solvePod' };
const IMPORTS = Object.entries(NAMES).map(([name, names]) => `import { ${names} } from 'breakwater/${name}';`);
const REQUIRES = Object.entries(NAMES).map(([name, names]) => `const { ${names} } = require('breakwater/${name}');`);

it.each([
  ['require', 'use.cjs', REQUIRES],
  [
    'import',
    'use.mjs',
    [...IMPORTS, "const require = process.getBuiltinModule('module').createRequire(import.meta.url);"],
  ],
])('gives the libraries to %s, without loading the server', async (_how, file, lines) => {
  const report = 'console.log(JSON.stringify({ results, loaded: Object.keys(require.cache) }));';
  writeFileSync(join(folder, file), [...lines, USES, report].join('\n'));
  const { results, loaded } = JSON.parse(await succeed(process.execPath, [file]));
  expect(results).toEqual({ commandType: 5, ads: 0, readBidRequest: 'function', solvePod: 'function' });
  expect(loaded).toContainEqual(expect.stringContaining('scte35'));
  expect(loaded.filter((path) => /node_modules.(@nestjs|@prisma|fastify|kafkajs|pg)\W/.test(path))).toEqual([]);
});

it.each([
  ['nodenext', 'types.mts'],
  ['commonjs', 'types.ts'],
])('has types that resolve under --module %s', (module, file) => {
  // Were the types missing or `any`, these lines would not be errors, and the compiler would say so.
  const misuses = [
    'cue.noSuchField',
    "writeVast([], '9.9')",
    'readBidRequest({}).data?.imp.noSuchField',
    'solvePod(1, 2)',
  ];
  const lines = [...IMPORTS, USES, ...misuses.map((line) => `// @ts-expect-error\n${line};`)];
  writeFileSync(join(folder, file), lines.join('\n'));
  const given = { strict: true, esModuleInterop: true, target: 'es2022', lib: ['es2022'], module, types: ['node'] };
  const { options } = ts.convertCompilerOptionsFromJson(
    { ...given, typeRoots: [projectPath('node_modules/@types')] },
    folder,
  );
  const program = ts.createProgram([join(folder, file)], options);
  // Our declarations are checked too, but not those of Node and Zod, which would take most of the time.
  const ours = program
    .getSourceFiles()
    .filter(({ fileName }) => fileName.endsWith(file) || fileName.includes('/breakwater/dist/'));
  expect(ours.length).toBeGreaterThan(20);
  const faults = ours.flatMap((source) => program.getSemanticDiagnostics(source));
  expect(ts.formatDiagnostics(faults, ts.createCompilerHost(options))).toBe('');
});

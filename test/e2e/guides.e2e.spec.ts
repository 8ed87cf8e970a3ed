import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { DEMO_CHANNEL } from '#simulator';
import { runProgram } from '../support/command';
import { freePort } from '../support/loopback';
import { createTestDatabase } from '../support/postgres';
import { ProductProcess } from '../support/product-process';
import { adminKeyIn, CLI, preloading, projectPath } from '../support/project';
import { eventually } from '../support/wait';

jest.setTimeout(300_000);

const { scripts } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'));
const pages = ['README.md', 'CONTRIBUTING.md', ...readdirSync(projectPath('docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md') && existsSync(projectPath(page)))
  .map((page) => {
    const text = readFileSync(projectPath(page), 'utf8');
    const lines = [...text.matchAll(/^```sh\n([^]*?)^```/gm)].flatMap(([, block]) => block.split('\n'));
    return { page, text, lines };
  });

/** Installing, starting and testing are the work of other tests, and the address and key are given. */
const SET_UP = /^(npm |git clone |cd |\.ci\/run|docker |alias |(npx )?breakwater serve|(export )?(BREAKWATER|KEY)=)/;
const runnable = pages
  .map((page) => ({ ...page, script: page.lines.filter((line) => !SET_UP.test(line)).join('\n') }))
  .filter(({ script }) => script.trim() !== '');

/** Whatever host a command names, curl reaches only our instance; and it notes a failure even inside `$(...)`. */
function writeTools(bin, port) {
  const curl = execFileSync('sh', ['-c', 'command -v curl'], { encoding: 'utf8' }).trim();
  const tools = {
    breakwater: `exec "${process.execPath}" "${CLI}" "$@"`,
    npx: 'exec "$@"',
    curl: `"${curl}" "$@" --noproxy '*' --connect-to ::127.0.0.1:${port} --no-fail --fail-with-body && exit
      echo "curl $*" >> "${bin}/failures"; exit 1`,
  };
  mkdirSync(bin);
  for (const [name, body] of Object.entries(tools))
    writeFileSync(join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  writeFileSync(join(bin, 'failures'), '');
}

it.each(runnable)('the commands of $page work in order, on a fresh instance', async ({ page, script }) => {
  const folder = mkdtempSync(join(tmpdir(), 'breakwater-guide-'));
  const [bin, dataDir, port] = [join(folder, 'bin'), join(folder, '.breakwater'), await freePort()];
  const offline = preloading(projectPath('test/e2e/no-lookups.cjs'));
  // The demo is slow to start, since it encodes its video, so only the pages that use its channel get it.
  const demo = page === 'README.md' || script.includes(`/${DEMO_CHANNEL.assetKey}`) ? ['--demo'] : [];
  // An embedded database is slow to make too, and only the quick start and a backup depend on one.
  const isEmbedded = page === 'README.md' || script.includes('breakwater backup');
  const database = isEmbedded ? undefined : await createTestDatabase();
  const settings = { ...offline, DATABASE_URL: database?.url };
  const server = new ProductProcess(['all'], port, [CLI, 'serve', '--data-dir', dataDir, ...demo], settings);
  try {
    await server.start();
    await eventually(() => expect(server.output).toContain('Breakwater is listening'), 120_000);
    writeTools(bin, port);
    const env = {
      ...offline,
      PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter),
      BREAKWATER: server.url,
      BREAKWATER_PORT: String(port),
      KEY: adminKeyIn(dataDir),
    };
    const { code, stdout, stderr } = await runProgram('bash', ['-eux', '-o', 'pipefail', '-c', script], {
      cwd: folder,
      env,
    });
    const failures = readFileSync(join(bin, 'failures'), 'utf8');
    const ending = code === 0 ? '' : `${stdout.slice(-600)}\n${stderr.slice(-1_200)}`;
    expect({ code, failures, ending }).toEqual({ code: 0, failures: '', ending: '' });
  } finally {
    await server.kill('SIGTERM');
    await database?.drop();
    rmSync(folder, { recursive: true, force: true });
  }
});

it.each(pages)('$page names only npm scripts that exist, and links only to files that do', ({ page, text }) => {
  const named = [...text.matchAll(/\bnpm (?:run ([\w-]+)|(start|test)\b)/g)].map(([, run, own]) => run ?? own);
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
  const links = [...text.matchAll(/\]\((?!https?:)([^)#]+)[^)]*\)/g)].map(([, link]) => link);
  expect(links.filter((link) => !existsSync(projectPath(dirname(page), link)))).toEqual([]);
});

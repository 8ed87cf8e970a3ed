import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { runProgram } from '../support/command';
import { freePort } from '../support/loopback';
import { ProductProcess } from '../support/product-process';
import { adminKeyIn, CLI, preloading, projectPath } from '../support/project';
import { eventually } from '../support/wait';

jest.setTimeout(300_000);

const { scripts } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'));
const manual = readdirSync(projectPath('docs'), { recursive: true }).map((name) => `docs/${name}`);
const pages = ['README.md', 'CONTRIBUTING.md', ...manual]
  .filter((page) => page.endsWith('.md'))
  .map((page) => {
    const text = readFileSync(projectPath(page), 'utf8');
    const blocks = [...text.matchAll(/^```(\w*)\n([^]*?)^```/gm)].map(([, language, body]) => ({ language, body }));
    const lines = blocks.flatMap(({ language, body }) => (language === 'sh' ? body.split('\n') : []));
    const outputs = blocks.filter((_block, index) => blocks[index - 1]?.language === 'sh');
    return { page, text, lines, outputs };
  });

/** For each language in which a page shows output, the names in it that the commands must really print. */
const SHOWN_NAMES = { json: /"[^"\n]+"(?=:)/g, xml: /<[A-Za-z][\w:]*/g, m3u8: /^#EXT[\w-]*/gm };

function namesNotPrinted(outputs, printed) {
  const shown = outputs.flatMap(({ language, body }) => body.match(SHOWN_NAMES[language] ?? /(?!)/) ?? []);
  return [...new Set(shown)].filter((name) => !printed.includes(name));
}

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
}

// A reader goes from page to page with one instance, so no page may depend on another or get in its way.
describe('on one instance', () => {
  const folder = mkdtempSync(join(tmpdir(), 'breakwater-guide-'));
  const [bin, dataDir] = [join(folder, 'bin'), join(folder, '.breakwater')];
  const offline = preloading(projectPath('test/e2e/no-lookups.cjs'));
  let server;

  beforeAll(async () => {
    server = new ProductProcess(['all'], await freePort(), [CLI, 'serve', '--data-dir', dataDir], offline);
    await server.start();
    await eventually(() => expect(server.output).toContain('Breakwater is listening'), 120_000);
    writeTools(bin, server.port);
  });
  afterAll(async () => {
    await server.kill('SIGTERM');
    rmSync(folder, { recursive: true, force: true });
  });

  it.each(runnable)('the commands of $page work, and print what it shows', async ({ script, outputs }) => {
    writeFileSync(join(bin, 'failures'), '');
    const env = {
      ...offline,
      PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter),
      BREAKWATER: server.url,
      BREAKWATER_PORT: String(server.port),
      KEY: adminKeyIn(dataDir),
    };
    const { code, stdout, stderr } = await runProgram('bash', ['-eux', '-o', 'pipefail', '-c', script], {
      cwd: folder,
      env,
    });
    const failures = readFileSync(join(bin, 'failures'), 'utf8');
    const ending = code === 0 ? '' : `${stdout.slice(-600)}\n${stderr.slice(-1_200)}`;
    expect({ code, failures, ending }).toEqual({ code: 0, failures: '', ending: '' });
    expect(namesNotPrinted(outputs, stdout)).toEqual([]);
  });
});

it.each(pages)('$page names only npm scripts that exist', ({ text }) => {
  const named = [...text.matchAll(/\bnpm (?:run ([\w-]+)|(start|test)\b)/g)].map(([, run, own]) => run ?? own);
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
});

/** The anchors that GitHub makes of a page's headings. */
const anchorsIn = (text) =>
  [...text.matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

it.each(pages)('$page links only to files and headings that exist', ({ page, text }) => {
  const links = [...text.matchAll(/\](?:\(|: (?=\.))(?!https?:)([^)#\s]*)#?([^)\s]*)/g)];
  const broken = links.filter(([, link, anchor]) => {
    const target = link ? projectPath(dirname(page), link) : projectPath(page);
    return !existsSync(target) || (anchor && !anchorsIn(readFileSync(target, 'utf8')).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it.each(pages)('$page names only source files and folders that exist', ({ text }) => {
  const named = [...text.matchAll(/`((?:apps|libs|test|bench|scripts|prisma|deploy)\/[\w./-]+)`/g)];
  expect(named.map(([, path]) => path).filter((path) => !existsSync(projectPath(path)))).toEqual([]);
});

it('lists every page of the manual in the README', () => {
  const [readme] = pages;
  expect(manual.filter((page) => page.endsWith('.md') && !readme.text.includes(`](${page})`))).toEqual([]);
});

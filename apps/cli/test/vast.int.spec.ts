import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { inline, vast, wrapper } from '../../../libs/formats/vast/test/documents';
import { CLI } from '../../../test/support/project';

let base;
let requested;
const local = (xml) => xml.replaceAll(/https:\/\/(t|cdn)\.example/g, base);

const server = createServer((request, response) => {
  requested.push(request.url);
  if (request.url === '/silent') return;
  if (request.url === '/inline') {
    response.setHeader('Content-Encoding', 'gzip');
    response.end(gzipSync(local(vast(inline('boots')))));
  } else if (request.url.startsWith('/tag')) {
    response.end(local(vast(wrapper('w', `${base}/inline`) + wrapper('dead', `${base}/missing`))));
  } else {
    response.writeHead(404).end();
  }
});

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  base = `http://127.0.0.1:${server.address().port}`;
});
beforeEach(() => (requested = []));
afterAll(() => server.close().closeAllConnections());

function inspect(args, { input = '', allowHosts = '127.0.0.1' } = {}) {
  const env = { ...process.env, BREAKWATER_ALLOW_HOSTS: allowHosts };
  return new Promise((resolve) => {
    const child = execFile(process.execPath, [CLI, 'vast', 'inspect', ...args], { env }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.end(input);
  });
}

describe('breakwater vast inspect', () => {
  it('shows the chain, ads and faults of a tag, and requests nothing but VAST', async () => {
    const { code, stdout } = await inspect([`${base}/tag?cb=[CACHEBUSTING]`, '--timeout', '60']);
    expect(code).toBe(0);
    expect(stdout).toMatch(/\n {4}http:\S+\/inline \(HTTP 200, VAST 4.2, \d+ ms\)/);
    expect(stdout).toContain('- boots (id boots, 15 s, from Test)');
    expect(stdout).toContain('impression 2, error 2, click 2, start 2');
    expect(stdout).toContain('301 the server answered HTTP 404 (ad dead, behind 1 wrapper)');
    expect(requested.sort()).toEqual(['/inline', '/missing', expect.stringMatching(/^\/tag\?cb=\d{8}$/)]);
  });

  it('trusts the typed URL, but not the private addresses that its wrappers name', async () => {
    const { code, stdout } = await inspect([`${base}/tag`, '--json', '--timeout', '60'], { allowHosts: '' });
    expect(code).toBe(1);
    expect(requested).toEqual(['/tag']);
    expect(JSON.parse(stdout)).toMatchObject({ ads: [], faults: [{ kind: 'unreachable' }, { kind: 'unreachable' }] });
  });

  it("follows a document's wrappers only with --follow", async () => {
    const input = local(vast(wrapper('w', `${base}/inline`)));
    expect((await inspect(['-'], { input })).stdout).toContain(`add --follow to request them\n  ${base}/inline`);
    expect(requested).toEqual([]);
    const { stdout } = await inspect(['-', '--follow', '--json', '--timeout', '60'], { input });
    expect(JSON.parse(stdout).ads).toMatchObject([{ id: 'boots' }]);
  });

  it('gives up at the deadline', async () => {
    expect(await inspect([`${base}/silent`, '--timeout', '0.2'])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('301 there was no answer'),
    });
  });

  it("keeps an ad's control characters off the terminal", async () => {
    const { stdout } = await inspect(['-'], { input: vast(inline('a', { adSystem: 'x\u009b2J\nFaults (9)' })) });
    expect(stdout).toContain('from x 2J Faults (9))');
  });

  it.each([
    ['a missing file', ['no-such-file.xml'], 1, /cannot read no-such-file.xml/],
    ['a file that is not XML', [__filename], 1, /100 the document is plain text, not XML/],
    ['a bad timeout', ['-', '--timeout', 'soon'], 2, /--timeout must be/],
  ])('explains the failure for %s', async (_name, args, expectedCode, message) => {
    const { code, stdout, stderr } = await inspect(args);
    expect(stdout + stderr).toMatch(message);
    expect(code).toBe(expectedCode);
  });
});

import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cuePackets, emsg, transportStream } from '../../../libs/formats/markers/test/samples';
import { readCorpus } from '../../../test/support/corpus';
import { describeWithCorpus } from '../../../test/support/describe-if';
import { startPartner } from '../../../test/support/loopback';
import { CLI } from '../../../test/support/project';
import { pcrPacket, tablePackets } from '../../../test/support/transport-stream';

const HEX = 'FC302500000000000000FFF01405000000497FEFFFDCD65000FE005265C0000100000000AED34521';
const CUE = Buffer.from(HEX, 'hex').toString('base64');
const PLAYLIST =
  '#EXTM3U\n#EXT-X-MEDIA-SEQUENCE:7\n#EXTINF:6,\na.ts\n#EXT-X-CUE-OUT:DURATION=6,CUE="x!"\n#EXTINF:6,\nb.ts\n';
const MULTIVARIANT = '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nhd.m3u8\n';

function scte35(args, input = '') {
  return new Promise((resolve) => {
    const child = execFile(process.execPath, [CLI, 'scte35', ...args], (_error, stdout, stderr) =>
      resolve({ code: child.exitCode, stdout, stderr }),
    );
    child.stdin.on('error', () => undefined).end(input);
  });
}
const jsonLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

describe('breakwater scte35 decode', () => {
  it('prints readable text, and sends a refusal to standard error', async () => {
    const { code, stdout, stderr } = await scte35(['decode', CUE, HEX.replace('49', '48')]);
    expect(stdout).toMatch(/^Starts a break \(event 73\).* for 60 s\.\nsplice_insert\n.*duration: 5400000 \(60 s\)/s);
    expect(stderr).toMatch(/^error: cue 2: .*CRC mismatch/);
    expect(code).toBe(1);
  });

  it.each(['utf8', 'utf16le'])('gives one JSON line for each cue on standard input, in %s', async (encoding) => {
    const input = Buffer.from(`\ufeff${CUE}\r\n\r\nnot a cue!\n${'A'.repeat(200_000)}\n0x${HEX}`, encoding);
    const { code, stdout } = await scte35(['decode'], input);
    const good = { spliceCommandType: 5, ptsAdjustment: 0, spliceCommand: { spliceEventId: 73, ptsTime: 8e9 } };
    expect(jsonLines(stdout)).toMatchObject([
      good,
      { error: expect.stringContaining('neither') },
      { code: 'CUE_TOO_LARGE' },
      good,
    ]);
    expect(code).toBe(1);
  });
});

describe('breakwater scte35 encode', () => {
  it('takes what decode prints, on one line or many', async () => {
    const { stdout } = await scte35(['decode', '--json', CUE]);
    expect(await scte35(['encode'], stdout)).toEqual({ code: 0, stdout: `${CUE}\n`, stderr: '' });
    expect((await scte35(['encode', '--hex'], JSON.stringify(JSON.parse(stdout), null, 2))).stdout).toBe(`0x${HEX}\n`);
  });

  it('names each bad line and still encodes the rest', async () => {
    const lines = ['{"spliceCommandType":6,"spliceCommand":{"ptsTime":-1}}', '{oops', '{"spliceCommandType":0}'];
    const { code, stdout, stderr } = await scte35(['encode'], lines.join('\n'));
    expect(stderr).toMatch(
      /cue 1: spliceCommand.ptsTime: must be a whole number from 0 to 8589934591.*cue 2: this is not JSON/s,
    );
    expect(stdout).toBe('/DARAAAAAAAAAP/wAAAAAHpPv/8=\n');
    expect(code).toBe(1);
  });
});

describeWithCorpus('breakwater scte35 on the public cues', () => {
  it('decodes, encodes and decodes them to the same JSON', async () => {
    const cues = jsonLines(readCorpus('scte35/cues.jsonl').toString()).map(({ base64 }) => base64);
    const first = await scte35(['decode'], cues.join('\n'));
    const encoded = await scte35(['encode'], first.stdout);
    const second = await scte35(['decode'], encoded.stdout);
    expect(encoded.stderr.match(/refused when decoded.*CRC/g)).toHaveLength(9);
    expect(jsonLines(second.stdout)).toHaveLength(155);
    expect(jsonLines(second.stdout)).toEqual(jsonLines(first.stdout).filter(({ error }) => !error));
  });
});

describe('breakwater scte35 scan', () => {
  let origin;
  let folder;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'breakwater-scan-'));
    origin = await startPartner();
    origin.on('/old', (_call, response) => response.writeHead(302, { location: '/live/main.m3u8' }).end());
    origin.on('/live/main.m3u8', () => MULTIVARIANT);
    origin.on('/live/hd.m3u8', () => PLAYLIST);
    origin.on('/gone', (_call, response) => response.writeHead(404).end());
    origin.on('/silent', (_call, response) => response);
    origin.on('/huge', () => PLAYLIST.padEnd(9_000_000));
  });
  afterAll(async () => {
    rmSync(folder, { recursive: true });
    await origin.close();
  });

  function file(content) {
    writeFileSync(join(folder, 'sample'), content);
    return join(folder, 'sample');
  }

  it('follows a redirect and a multivariant playlist, and lists breaks and faults', async () => {
    const { code, stdout } = await scte35(['scan', `${origin.url}/old`]);
    expect(stdout).toContain('HLS playlist: 1 break, 1 marker, 1 fault');
    expect(stdout).toContain('starts at 6 s, segment 8\n  ends at 12 s, before segment 9, by its duration');
    expect(stdout).toMatch(/line 5: .*CUE_BAD_TEXT/);
    expect(code).toBe(0);
  });

  it.each([
    ['mpegts', transportStream(tablePackets(), pcrPacket(8e9 - 450_000), cuePackets(Buffer.from(HEX, 'hex')))],
    [
      'dash',
      `<MPD><Period><EventStream schemeIdUri="urn:scte:scte35:2013:bin"><Event presentationTime="5">${CUE}</Event></EventStream></Period></MPD>`,
    ],
  ])('tells %s by its content', async (format, content) => {
    const { stdout } = await scte35(['scan', '--json', file(content)]);
    const breaks = [{ id: '73', startOffsetMs: 5000, endOffsetMs: 65_000, scte35: CUE }];
    expect(JSON.parse(stdout)).toMatchObject({ format, breaks, faults: [] });
  });

  it('places the events of an MP4 segment from where it starts', async () => {
    const segment = emsg({ version: 0, time: 2000, cue: Buffer.from(HEX, 'hex') });
    const { stdout } = await scte35(['scan', '--json', '--segment-start-ms', '3000', file(segment)]);
    expect(JSON.parse(stdout)).toMatchObject({ format: 'mp4', breaks: [{ id: '73', startOffsetMs: 5000 }] });
  });

  it('reads an ESAM event from standard input', async () => {
    const event = `<SignalProcessingEvent><AcquiredSignal><BinaryData>${CUE}</BinaryData></AcquiredSignal></SignalProcessingEvent>`;
    expect((await scte35(['scan', '-'], event)).stdout).toContain('out    id 73, for 60 s');
  });

  it.each([
    ['a missing file', () => [join(folder, 'none')], /no such file/],
    ['another format', () => [file('{}')], /is not an HLS playlist/],
    ['a multivariant file', () => [file(MULTIVARIANT)], /such as hd\.m3u8/],
    ['a 404, without the token', () => [`${origin.url}/gone?token=secret`], /gone: the server answered 404/],
    ['a silent server', () => ['--timeout', '1', `${origin.url}/silent`], /longer than 1 s/],
    ['a huge playlist', () => [`${origin.url}/huge`], /larger than the limit/],
  ])('fails in one line for %s', async (_name, args, message) => {
    const { code, stdout, stderr } = await scte35(['scan', ...args()]);
    expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(message)]);
    expect(stdout).toBe('');
    expect(code).toBe(1);
  });

  it("keeps a source's control characters off the terminal", async () => {
    const { stdout } = await scte35(['scan', '-'], '#EXTM3U\n#EXT-X-CUE-OUT:DURATION=\u009b2J\n#EXTINF:6,\na.ts\n');
    expect(stdout).toContain('is " 2J", not a number of seconds');
  });

  it('exits with 2 for a bad option', async () => {
    expect(await scte35(['scan', '--opening-types', '0x34,x', '-'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"x"'),
    });
  });
});

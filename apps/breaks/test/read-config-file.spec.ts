import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readConfigFile } from '../src/channels/read-config-file';

const folder = mkdtempSync(join(tmpdir(), 'breakwater-config-'));
const file = join(folder, 'config');
afterAll(() => rmSync(folder, { recursive: true }));

function read(content: string | Buffer) {
  writeFileSync(file, content);
  return readConfigFile(file);
}
const faultsIn = (content) => read(content).catch(({ message }) => message.replaceAll(`${file}: `, '').split('\n'));

const YAML = 'channels:\n  - network: 6062\n    assetKey: final\n    displayName: Café\n    prefetch:\n';

it.each([
  ['YAML', YAML],
  ['CRLF and a byte-order mark', `\uFEFF${YAML.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${YAML}`, 'utf16le')],
  [
    'JSON with tabs',
    JSON.stringify({ channels: [{ network: '6062', assetKey: 'final', displayName: 'Café' }] }, null, '\t'),
  ],
])('reads %s', async (_name, content) => {
  expect(await read(content)).toMatchObject([
    { network: '6062', assetKey: 'final', displayName: 'Café', prefetch: { lead: '60s' } },
  ]);
});

it('keeps the digits of a name that YAML would read as a number', async () => {
  expect(await read('channels: [{ network: 0042, assetKey: 1e3 }]')).toMatchObject([
    { network: '0042', assetKey: '1e3' },
  ]);
});

const eventAt = (time, head = '') =>
  `${head}channels:\n- network: n\n  assetKey: a\n  displayName: 2030-05-18\n  inventory:\n    event:\n      startTime: ${time}\n      endTime: 2031-01-01\n`;

it.each([
  ['2030-05-18 15:00:00Z'],
  ['2030-05-18t15:00:00z'],
  ['2030-05-18 15:00:00'],
  ['2030-5-18  9:30:00.00 -5:30'],
  ['2030-05-18 17:00:00 +2'],
  ['2030-05-18T17:00:00+02:00'],
  ['"2030-05-18 15:00:00 Z"'],
  ['!!timestamp 2030-05-18 15:00:00'],
  ['2030-05-18 15:00:00Z', '%YAML 1.1\n---\n'],
])('reads the timestamp %s', async (...file) => {
  const [{ displayName, inventory }] = await read(eventAt(...file));
  expect(Date.parse(inventory.event.startTime)).toBe(Date.parse('2030-05-18T15:00:00Z'));
  expect(displayName).toBe('2030-05-18');
  expect(inventory.event.endTime).toBe('2031-01-01T00:00:00Z');
});

it.each(['2030-02-30 15:00:00Z', '"2030-05-18 15:00:00"', 'Saturday'])('refuses the time %s', async (time) => {
  expect(await faultsIn(eventAt(time))).toContainEqual(expect.stringContaining('inventory.event.startTime: '));
});

it('reports every fault with its path', async () => {
  const entries = [
    '{network: n, assetKey: a, prefetch: {lead: 60}}',
    '{network: n, assetKey: a, florCpm: 1}',
    '{network: n}',
  ];
  expect(await faultsIn(`channels: [${entries.join()}]`)).toEqual([
    expect.stringMatching(/^channels\[0\]\.prefetch\.lead: must be a duration/),
    'channels[1].florCpm: is not a known field',
    'channels[2].assetKey: is required',
    'channels[1].assetKey: is the same as that of channels[0]',
  ]);
});

it('places a syntax error without quoting the file', async () => {
  const faults = await faultsIn('channels:\n  - hmacKey: "top-secret\n');
  expect(faults[0]).toMatch(/^line \d, column \d+: is not valid YAML or JSON/);
  expect(faults.join()).not.toContain('top-secret');
});

it('names a missing file and an undeclared code page', async () => {
  await expect(readConfigFile(join(folder, 'none'))).rejects.toThrow('cannot be read (ENOENT)');
  await expect(read(Buffer.from(YAML, 'latin1'))).rejects.toThrow('send UTF-8');
});

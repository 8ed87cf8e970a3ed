import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { verifyAuthToken } from '#formats/hls';
import { CLI } from '../../../test/support/project';

const KEY = 'A7490591290583E4B93189DEE7E287C299FC686872ABC7ADC9F9F536443505F';
const token = (args, env = {}) => spawnSync(process.execPath, [CLI, 'token', ...args], { env, encoding: 'utf8' });

describe('breakwater token', () => {
  it('prints Google’s published example, with the key in a file saved by Windows', () => {
    const folder = mkdtempSync(join(tmpdir(), 'token-'));
    writeFileSync(join(folder, 'key'), `\uFEFF${KEY}\r\n`, 'utf16le');
    const fields = '--network 6062 --custom-asset-key iYdOkYZdQ1KFULXSN0Gi7g --pod-id 5 --pd 180000 --exp 1489680000';
    const { stdout } = token([
      ...fields.split(' '),
      '--scte35',
      '',
      '--cust-params',
      '',
      '--key-file',
      join(folder, 'key'),
    ]);
    rmSync(folder, { recursive: true });
    expect(stdout).toMatch(
      /^cust_params%3D~.*~hmac%3Dea1081cc1ab83cacd1e64073fc19e64616b2571249232917dc9f539cafb4b94e\n$/,
    );
  });

  it('signs a token that is valid now, with the key in the environment', () => {
    const { stdout } = token(['--event', 'final', '--ad-break-id', 'b1'], { BREAKWATER_HMAC_KEY: KEY });
    const request = { network_code: '1', custom_asset_key: 'k', event: 'final', ad_break_id: 'b1' };
    expect(verifyAuthToken(KEY, stdout, request, Date.now())).toMatchObject({ valid: true });
  });

  it.each([
    [['--event', 'final'], /no key/],
    [['--network', '1'], /name the channel/],
    [['--event', 'final', '--pd', '30s'], /whole number/],
  ])('exits with 2 for %j', (args, message) => {
    expect(token(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });
});

import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSettings, resolveSecrets } from '#platform/config';

const cluster = {
  KAFKA_BROKERS: ' a:9092, b:9092 ,',
  DATABASE_URL: 'postgresql://db/ads',
  BREAKWATER_ADMIN_KEY: 'admin',
  BREAKWATER_SIGNING_KEY: 'signing',
};

describe('readSettings', () => {
  it('runs in one process on loopback by default, and takes an empty variable as unset', () => {
    expect(readSettings({ KAFKA_BROKERS: '', BREAKWATER_PORT: ' ' })).toMatchObject({
      host: '127.0.0.1',
      port: 8080,
      kafka: undefined,
    });
  });

  it('reads a cluster with TLS and SASL, forgiving blanks and capitals', () => {
    const sasl = { KAFKA_SASL_MECHANISM: 'SCRAM-SHA-512', KAFKA_SASL_USERNAME: 'u', KAFKA_SASL_PASSWORD: 'p' };
    expect(readSettings({ ...cluster, ...sasl, KAFKA_SSL: 'TRUE\r' }).kafka).toMatchObject({
      brokers: ['a:9092', 'b:9092'],
      ssl: {},
      sasl: { mechanism: 'scram-sha-512', username: 'u', password: 'p' },
    });
  });

  it('reports every fault together, without the values', () => {
    const read = () =>
      readSettings({ KAFKA_BROKERS: 'a:1', DATABASE_URL: 'mysql://u:hunter2@db', BREAKWATER_PORT: 'x' });
    expect(read).toThrow(/DATABASE_URL: must be[^]*BREAKWATER_PORT: must be[^]*BREAKWATER_ADMIN_KEY: must be set/);
    expect(read).not.toThrow(/hunter2/);
  });
});

describe('resolveSecrets', () => {
  let dataDir;
  const resolve = (env = {}) => resolveSecrets(readSettings({ BREAKWATER_DATA_DIR: dataDir, ...env }));
  beforeEach(() => (dataDir = mkdtempSync(join(tmpdir(), 'secrets-'))));
  afterEach(() => rmSync(dataDir, { recursive: true }));

  it('makes keys once, for the owner alone, and lets the environment override each', () => {
    const made = resolve();
    expect(statSync(join(dataDir, 'secrets.json')).mode & 0o777).toBe(0o600);
    expect(resolve({ BREAKWATER_ADMIN_KEY: 'mine' })).toEqual({ adminKey: 'mine', signingKey: made.signingKey });
  });

  it('does not replace a damaged file', () => {
    writeFileSync(join(dataDir, 'secrets.json'), '{"adminKey":"bw_half');
    expect(resolve).toThrow(/cannot be read as keys/);
  });
});

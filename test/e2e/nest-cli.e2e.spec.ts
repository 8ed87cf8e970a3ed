import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runProgram } from '../support/command';
import { freePort } from '../support/loopback';
import { createTestDatabase } from '../support/postgres';
import { cleanEnvironment, projectPath } from '../support/project';
import { eventually } from '../support/wait';

jest.setTimeout(600_000);

// The Nest CLI writes to dist/, from which other tests are running, so it gets a copy of the checkout.
const checkout = mkdtempSync(join(tmpdir(), 'breakwater-nest-'));
let database;

beforeAll(async () => {
  for (const name of ['apps', 'libs', 'prisma', 'scripts', 'nest-cli.json', 'package.json', 'tsconfig.json']) {
    cpSync(projectPath(name), join(checkout, name), { recursive: true });
  }
  symlinkSync(projectPath('node_modules'), join(checkout, 'node_modules'));
  database = await createTestDatabase();
});
afterAll(async () => {
  await database.drop();
  rmSync(checkout, { recursive: true, force: true });
});

it('builds a service and runs it alone with nest start, which only development allows', async () => {
  const port = await freePort();
  const env = { ...cleanEnvironment(), DATABASE_URL: database.url, BREAKWATER_PORT: String(port) };
  delete env.NODE_ENV;
  // It leads a process group, so that the service can be stopped with it.
  const nest = spawn('node_modules/.bin/nest', ['start', 'cues'], { cwd: checkout, env, detached: true });
  const closed = once(nest, 'close');
  let output = '';
  for (const stream of [nest.stdout, nest.stderr]) stream.on('data', (text) => (output += text));
  try {
    await eventually(() => nest.exitCode !== null || expect(output).toContain('listening'), 500_000);
    expect(output).toContain('It runs alone');
    const health = await fetch(`http://127.0.0.1:${port}/healthz`);
    expect(await health.json()).toEqual({ status: 'ok', services: ['cues'] });
  } finally {
    if (nest.exitCode === null) process.kill(-nest.pid, 'SIGKILL');
    await closed;
  }

  expect(await runProgram(process.execPath, ['dist/apps/cues/src/main.js'], { cwd: checkout })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('KAFKA_BROKERS: must be set'),
  });
});

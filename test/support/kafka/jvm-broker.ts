import { type ChildProcessWithoutNullStreams, execFile, spawn, spawnSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { withDeadline } from '../../../libs/basics/concurrency/src/with-deadline';
import { freePort } from '../loopback';
import { type BrokerSettings, brokerSettings, READY_LINE, START_TIMEOUT_MS, type TestKafka } from './broker';

const POM = resolve('test/support/kafka/pom.xml');
const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';
const JVM_FLAGS = ['-Xms128m', '-Xmx768m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:-UsePerfData'];

/**
 * A shell script that runs the broker until standard input ends, which happens however the tests end, even by `kill
 * -9`. It then removes the data folder, its first argument, unless it was sent the word "keep".
 */
const WATCHDOG = `
  trap '' INT TERM HUP PIPE
  folder=$1; shift
  "$@" 2>&1 & broker=$!
  exec >/dev/null 2>&1
  read -r word
  kill -9 $broker; wait $broker
  [ "$word" = keep ] || rm -rf "$folder"`;

export function hasJavaAndMaven(): boolean {
  const java = spawnSync('java', ['--version'], { encoding: 'utf8' });
  if (java.status !== 0 || Number(/\d+/.exec(java.stdout)?.[0]) < 17) return false;
  return spawnSync('sh', ['-c', 'command -v mvn']).status === 0;
}

export async function startJvmBroker(overrides: BrokerSettings): Promise<TestKafka> {
  const jars = await resolveJars();
  const folder = await mkdtemp(join(tmpdir(), 'breakwater-kafka-'));
  const port = await freePort();
  const settingsFile = await prepareFolder(folder, port, overrides);
  const command = ['java', ...JVM_FLAGS, '-cp', join(jars, '*'), 'kafka.Kafka', settingsFile];
  let watchdog: ChildProcessWithoutNullStreams | undefined;

  async function crash(): Promise<void> {
    const running = watchdog;
    watchdog = undefined;
    if (!running || running.exitCode !== null) return;
    running.stdin.end('keep\n');
    await once(running, 'exit');
  }

  async function stop(): Promise<void> {
    await crash();
    await rm(folder, { recursive: true, force: true });
  }

  async function restart(): Promise<void> {
    await crash();
    watchdog = spawn('sh', ['-c', WATCHDOG, 'kafka-watchdog', folder, ...command]);
    const failure = await startFailure(watchdog);
    if (failure === undefined) return;
    await stop();
    throw new Error(`Kafka did not start: ${failure}`);
  }

  await restart();
  return { brokers: [`127.0.0.1:${port}`], crash, restart, stop };
}

async function resolveJars(): Promise<string> {
  const digest = createHash('sha256')
    .update(await readFile(POM))
    .digest('hex');
  const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'breakwater');
  const jars = join(cache, `kafka-${digest.slice(0, 12)}`);
  if (existsSync(jars)) return jars;

  process.stderr.write(`Fetching Apache Kafka with Maven into ${jars}\n`);
  await mkdir(cache, { recursive: true });
  const partial = await mkdtemp(`${jars}-`);
  try {
    await promisify(execFile)('mvn', ['-B', '-q', '-f', POM, COPY_JARS, `-DoutputDirectory=${partial}`]);
    await rename(partial, jars);
  } catch (error) {
    await rm(partial, { recursive: true, force: true });
    // Another test run may have fetched the jars first.
    if (!existsSync(jars)) throw error;
  }
  return jars;
}

/** Writes the settings, and the one file of `kafka-storage format` that a lone node needs, which saves a JVM start. */
async function prepareFolder(folder: string, port: number, overrides: BrokerSettings): Promise<string> {
  const data = join(folder, 'data');
  const settingsFile = join(folder, 'server.properties');
  const id = (): string => randomBytes(16).toString('base64url');
  await mkdir(data);
  await writeProperties(join(data, 'meta.properties'), {
    version: '1',
    'node.id': '1',
    'cluster.id': id(),
    'directory.id': id(),
  });
  const settings = brokerSettings('127.0.0.1', port, await freePort());
  await writeProperties(settingsFile, { ...settings, ...overrides, 'log.dirs': data });
  return settingsFile;
}

function writeProperties(file: string, properties: Record<string, string>): Promise<void> {
  return writeFile(
    file,
    Object.entries(properties).map(([name, value]) => `${name}=${value}\n`),
  );
}

/** Waits for the broker to be ready. If it exits or stalls first, returns the end of its log. */
async function startFailure({ stdout }: ChildProcessWithoutNullStreams): Promise<string | undefined> {
  let log = '';
  const ready = new Promise<boolean>((settle) => {
    stdout.on('end', () => settle(false));
    stdout.on('data', (bytes: Buffer) => {
      log = log.slice(-4_000) + bytes.toString();
      if (READY_LINE.test(log)) settle(true);
    });
  });
  const started = await withDeadline(ready, START_TIMEOUT_MS, false);
  stdout.removeAllListeners('data').resume();
  return started ? undefined : log;
}

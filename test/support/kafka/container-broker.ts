import { spawnSync } from 'node:child_process';
import { freePort } from '../loopback';
import { type BrokerSettings, brokerSettings, READY_LINE, START_TIMEOUT_MS, type TestKafka } from './broker';

const IMAGE = 'apache/kafka:4.1.0';
const CONTROLLER_PORT = 9093;

export const hasDocker = (): boolean => spawnSync('docker', ['info'], { timeout: 10_000 }).status === 0;

export async function startContainerBroker(overrides: BrokerSettings): Promise<TestKafka> {
  const { GenericContainer, Wait } = await import('testcontainers');
  const port = await freePort();
  const settings = Object.entries({ ...brokerSettings('0.0.0.0', port, CONTROLLER_PORT), ...overrides });
  const container = await new GenericContainer(IMAGE)
    .withEnvironment(
      Object.fromEntries(settings.map(([name, value]) => [`KAFKA_${name.toUpperCase().replaceAll('.', '_')}`, value])),
    )
    // The broker advertises its port, so that must be known beforehand and stay the same after a restart.
    .withExposedPorts({ container: port, host: port })
    .withWaitStrategy(Wait.forLogMessage(READY_LINE))
    .withStartupTimeout(START_TIMEOUT_MS)
    .start();

  return {
    brokers: [`127.0.0.1:${port}`],
    crash: () => Promise.resolve(void spawnSync('docker', ['kill', container.getId()])),
    restart: () => container.restart({ timeout: 0 }),
    stop: async () => void (await container.stop({ timeout: 0 })),
  };
}

export interface TestKafka {
  brokers: string[];
  /** Kills the broker without warning and keeps its data, for `restart`. */
  crash(): Promise<void>;
  /** Crashes the broker if it is running, then starts it again on the same port with the same data. */
  restart(): Promise<void>;
  /** Ends the broker for good and removes its data. */
  stop(): Promise<void>;
}

export type BrokerSettings = Record<string, string>;

export const READY_LINE = /Kafka Server started/;
export const START_TIMEOUT_MS = 120_000;

/** Returns the settings of a single KRaft node that is quick to start and to form groups. */
export function brokerSettings(bindHost: string, port: number, controllerPort: number): BrokerSettings {
  return {
    'node.id': '1',
    'process.roles': 'broker,controller',
    listeners: `PLAINTEXT://${bindHost}:${port},CONTROLLER://127.0.0.1:${controllerPort}`,
    'advertised.listeners': `PLAINTEXT://127.0.0.1:${port}`,
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT',
    'controller.listener.names': 'CONTROLLER',
    'controller.quorum.voters': `1@127.0.0.1:${controllerPort}`,
    'auto.create.topics.enable': 'false',
    'offsets.topic.replication.factor': '1',
    'offsets.topic.num.partitions': '1',
    'group.initial.rebalance.delay.ms': '0',
    'group.min.session.timeout.ms': '1000',
    'broker.heartbeat.interval.ms': '500',
    'broker.session.timeout.ms': '4000',
    'log.index.size.max.bytes': '262144',
    'log.cleaner.dedupe.buffer.size': '2097152',
    'log.segment.delete.delay.ms': '1000',
  };
}

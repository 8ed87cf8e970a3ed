export { Config, ConfigModule, type Resolved } from './config';
export type { KafkaSettings } from './kafka-settings';
export { readSecrets, resolveSecrets } from './secrets';
export { readSettings, SettingsError, VARIABLES, type Settings } from './settings';

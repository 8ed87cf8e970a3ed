export { Config, ConfigModule } from './config';
export type { KafkaSettings } from './kafka-settings';
export { NODE_FLAGS } from './node-flags';
export { readSecrets, resolveSecrets, writeSecrets } from './secrets';
export { readSettings, SettingsError, VARIABLES, type Settings } from './settings';
export { VERSION } from './version';
export { isWeakKey, WEAK_KEY_ADVICE, weakKeyWarnings } from './weak-keys';

import { counter, gauge } from '#platform/telemetry';

export const consumerLag = gauge('consumer_lag', 'Records that a group has yet to finish.', ['topic', 'group']);
export const consumerRebuilds = counter('consumer_rebuilds_total', 'Consumers replaced after a crash or a hang.', [
  'topic',
  'group',
]);
export const outboxAge = gauge('outbox_age_seconds', 'Age of the oldest event that is not yet published.');
export const deadLettersWaiting = gauge('dead_letters', 'Dead letters that wait for an operator.');
export const deadLettersAdded = counter('dead_letters_added_total', 'Records given up on.', ['topic', 'group']);

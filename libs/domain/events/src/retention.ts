import type { Topic } from './topics';

/** This topic holds a copy of each record that could not be handled. */
export const DEAD_LETTER_TOPIC = 'dead-letters';

/** These topics are bulky or hold viewers' addresses and consent, and are of no use once their break has aired. */
const SHORT_LIVED: string[] = [
  'prefetch.due',
  'auction.requested',
  'auction.completed',
  'session.seen',
] satisfies Topic[];

/** How long Kafka keeps a topic's records. Three days lets a consumer be down for a weekend and lose no money. */
export const retentionHoursOf = (topic: string): number => (SHORT_LIVED.includes(topic) ? 1 : 72);

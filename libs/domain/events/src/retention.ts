import type { Topic } from './topics';

/** Holds a copy of each record that could not be handled. */
export const DEAD_LETTER_TOPIC = 'dead-letters';

/** These are bulky or hold viewers' addresses and consent, and are of no use once their break has aired. */
const FLEETING: string[] = ['prefetch.due', 'auction.requested', 'auction.completed', 'session.seen'] satisfies Topic[];

/** How long Kafka keeps a topic's records. Three days lets a consumer be down for a weekend and lose no money. */
export const retentionHoursOf = (topic: string): number => (FLEETING.includes(topic) ? 1 : 72);

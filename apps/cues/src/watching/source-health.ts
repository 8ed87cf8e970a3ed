import { z } from 'zod';
import { faultSchema } from '../publishing/cue-faults';

/** From worst to best. Where several replicas listen, the one that fares best speaks for the source. */
export const WATCH_STATES = ['starting', 'down', 'silent', 'ended', 'ok'] as const;
export type WatchState = (typeof WATCH_STATES)[number];

export const sourceHealthSchema = z.object({
  state: z
    .enum([...WATCH_STATES, 'unwatched'])
    .describe(
      'silent: it answers or listens, but nothing new comes. ended: it is not live. unwatched: its replica died.',
    ),
  problem: z.string().optional(),
  sinceTime: z.string().optional().describe('When it came into this state.'),
  lastReadTime: z.string().optional(),
  lastSignalTime: z.string().optional(),
  streamTime: z.string().optional().describe("The date at the end of an HLS playlist: the stream's own clock."),
  faults: z.array(faultSchema.extend({ time: z.string() })).describe('The latest markers that could not be read.'),
});
export type SourceHealth = z.output<typeof sourceHealthSchema>;

/** The health of a source that no watcher has reported on yet. */
export const STARTING_HEALTH: SourceHealth = { state: 'starting', faults: [] };

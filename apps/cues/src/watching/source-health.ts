import { z } from 'zod';
import { faultSchema } from '../publishing/cue-faults';

/**
 * The states of a source, from worst to best. Where several replicas listen, the one in the best state holds the lease.
 */
export const WATCH_STATES = ['starting', 'down', 'silent', 'ended', 'ok'] as const;
export type WatchState = (typeof WATCH_STATES)[number];

export const sourceHealthSchema = z.object({
  state: z
    .enum([...WATCH_STATES, 'unwatched'])
    .describe(
      'A source is silent when it can be reached but nothing new comes, ended when it is not live, ' +
        'and unwatched when the replica that watched it has died.',
    ),
  problem: z.string().optional(),
  sinceTime: z.string().optional().describe('When the source entered this state.'),
  lastReadTime: z.string().optional(),
  lastSignalTime: z.string().optional(),
  streamTime: z
    .string()
    .optional()
    .describe("The date at the end of an HLS playlist, which shows the stream's own clock."),
  faults: z.array(faultSchema.extend({ time: z.string() })).describe('The latest markers that could not be read.'),
});
export type SourceHealth = z.output<typeof sourceHealthSchema>;

/** The health of a source that no watcher has reported on yet. */
export const STARTING_HEALTH: SourceHealth = { state: 'starting', faults: [] };

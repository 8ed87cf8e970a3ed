import { z } from 'zod';
import type { BreakKey } from '#domain/breaks';

const anyBreakKey = z.string() as z.ZodType<BreakKey, BreakKey>;

export const podRequested = z
  .object({
    channelId: z.int(),
    sessionId: z.string(),
    breakKey: anyBreakKey.optional().describe('Set when the break is already known.'),
    adBreakId: z.string().optional().describe('How a pod-serving request named the break, if not by sequence.'),
    sequence: z.int().optional(),
    durationMs: z.number().optional(),
    scte35: z.string().optional(),
    custParams: z.string().optional(),
    aheadMs: z.number().optional().describe('How long it is until this viewer will reach the break.'),
    airing: z.boolean().describe('The request is to play the break, which completes it if it is due.'),
    signed: z
      .boolean()
      .optional()
      .describe('With airing: a valid auth-token vouches for these fields, so the break is put on air, or created.'),
  })
  .describe('A player or stitcher wants a pod that has not been decided, or is the first to ask for a break.');

export const sessionRequested = z
  .object({
    channelId: z.int(),
    sessionId: z.string(),
    params: z.record(z.string(), z.string()),
    device: z.object({ ip: z.string().optional(), ua: z.string().optional() }),
    originParams: z.record(z.string(), z.string()),
  })
  .describe('Playback began with a plain playlist request, so a session with server-side reporting is needed.');

export const sessionSeen = z
  .object({ sessionIds: z.array(z.string()) })
  .describe('These sessions are still playing, so they stay in the audience for prefetch.');

export const podsServed = z
  .object({
    counts: z.array(
      z.object({
        channelId: z.int(),
        breakKey: anyBreakKey,
        second: z.int().describe('Unix time.'),
        requests: z.int(),
      }),
    ),
  })
  .describe("How often viewers asked one replica for pods. For charts only: a crash loses the last second's counts.");

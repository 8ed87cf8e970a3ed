import { z } from 'zod';
import type { BreakKey } from '#domain/breaks';

const anyBreakKey = z.string() as z.ZodType<BreakKey, BreakKey>;

export const podRequested = z
  .object({
    channelId: z.int().describe("The channel's number."),
    sessionId: z.string().describe('The session that needs the pod.'),
    breakKey: anyBreakKey.optional().describe('The key of the break, if the break is already known.'),
    adBreakId: z.string().optional().describe('The name by which a pod-serving request named the break.'),
    sequence: z.int().optional().describe('The number by which a pod-serving request named the break.'),
    durationMs: z.number().optional().describe('The pod duration that the request gave.'),
    scte35: z.string().optional().describe('The SCTE-35 cue that the request gave, in Base64.'),
    custParams: z.string().optional().describe('The `cust_params` targeting that the request gave.'),
    aheadMs: z.number().optional().describe('How long it is until this viewer will reach the break.'),
    airing: z.boolean().describe('True if the request is to play the break, which completes the break if it is due.'),
    signed: z
      .boolean()
      .optional()
      .describe(
        'True if a valid `auth-token` covers these fields. With `airing`, it puts the break on air, creating it if need be.',
      ),
  })
  .describe('A player or stitcher wants a pod that has not been decided, or is the first to ask for a break.');

export const sessionRequested = z
  .object({
    channelId: z.int().describe("The channel's number."),
    sessionId: z.string().describe('The id that the new session is to have.'),
    params: z.record(z.string(), z.string()).describe("The request's targeting and macro parameters."),
    device: z
      .object({
        ip: z.string().optional().describe("The viewer's IP address."),
        ua: z.string().optional().describe("The viewer's user agent."),
      })
      .describe("The viewer's device."),
    originParams: z.record(z.string(), z.string()).describe('The parameters that are passed on to the origin.'),
  })
  .describe('Playback began with a plain playlist request, so a session with server-side reporting is needed.');

export const sessionSeen = z
  .object({ sessionIds: z.array(z.string()).describe('The sessions that have made a request lately.') })
  .describe('These sessions are still playing, so they stay in the audience for prefetch.');

export const podsServed = z
  .object({
    counts: z
      .array(
        z.object({
          channelId: z.int().describe("The channel's number."),
          breakKey: anyBreakKey.describe('The key of the break, roll or ad tag.'),
          second: z.int().describe('The second that is counted, in Unix seconds.'),
          requests: z.int().describe('The number of requests for pods in that second.'),
        }),
      )
      .describe('One count for each break and second.'),
  })
  .describe(
    "Viewers requested pods from one replica. The counts are only for charts, and a crash loses the last second's.",
  );

import { z } from 'zod';
import { deviceSchema, privacySchema } from '#formats/privacy';
import type { SessionRef } from './session-id';

const params = z.record(z.string(), z.string());

/** The `viewer` column of a session. */
export const storedViewerSchema = z.object({
  params: params.describe('Targeting, and values for ad tag macros. Only a pod-serving stream can change them.'),
  device: deviceSchema.describe('The device as the player gave it, before any privacy rule is applied.'),
  privacy: privacySchema.describe('The consent strings and privacy flags.'),
  reporting: z
    .enum(['client', 'server'])
    .describe("Whether the player (`client`) or Breakwater (`server`) calls the advertisers' trackers."),
  originParams: params.optional().describe("The player's values for the channel's `delivery.originParams`."),
  podServing: z.literal(true).optional().describe('Set if the session was registered as a pod-serving stream.'),
  fromTag: z.literal(true).optional().describe('Set if an ad tag opened the session.'),
  contentMs: z
    .number()
    .optional()
    .describe("How far into the content the session's VMAP has listed rolls, if its request gave a start or an end."),
});

/** What a player said when it opened its session. Pass `device` through `restrictViewer` before a partner sees it. */
export type Viewer = z.output<typeof storedViewerSchema>;

export const readStoredViewer = (column: string): Viewer => JSON.parse(column) as Viewer;

/** One viewer watching one channel. */
export interface Session extends SessionRef, Viewer {
  createdMs: number;
}

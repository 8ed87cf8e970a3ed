import { z } from 'zod';

export const daiStreamSchema = z.object({
  stream_id: z.string(),
  media_verification_url: z.string(),
  metadata_url: z.string(),
  session_update_url: z.string(),
  polling_frequency: z.int().describe('How often to poll metadata_url, in seconds.'),
  manifest_format: z.literal('hls'),
  pod_manifest_url: z.string().describe('Put the number of the pod for $pod-id$, and add pd and auth-token.'),
  valid_for: z.string(),
  valid_until: z.iso.datetime(),
});
export type DaiStream = z.output<typeof daiStreamSchema>;

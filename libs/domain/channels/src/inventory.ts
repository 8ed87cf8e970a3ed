import { z } from 'zod';
import { httpUrlSchema } from './fields';

const text = z.string().trim().min(1).max(256);

/** RFC 3339 lets a blank stand for the T. */
const time = z.preprocess(
  (value) => (typeof value === 'string' ? value.trim().toUpperCase().replace(' ', 'T') : value),
  z.iso.datetime({ offset: true }),
);

export const inventorySchema = z.strictObject({
  app: z
    .strictObject({ bundle: text, name: text.optional(), storeUrl: httpUrlSchema.optional() })
    .optional()
    .describe('The app that plays the channel. With a site as well, desktop viewers are on the site.'),
  site: z
    .strictObject({ domain: text, name: text.optional(), page: httpUrlSchema.optional() })
    .optional()
    .describe('The web site that plays the channel.'),
  publisher: z
    .strictObject({ id: text.optional(), name: text.optional(), domain: text.optional() })
    .optional()
    .describe('Its id is the network code if unset.'),
  content: z
    .strictObject({
      id: text.optional(),
      title: text.optional(),
      series: text.optional(),
      genre: text.optional(),
      language: text.optional(),
      rating: text.optional(),
      categories: z.array(text).max(32).optional(),
    })
    .optional()
    .describe('What is on air. Its id is the asset key if unset, and its title the display name.'),
  seller: z
    .strictObject({ domain: text, id: text })
    .optional()
    .describe("Our node in the supply chain, as in ads.txt. If unset, the public URL's host and the network code."),
  width: z.int().positive().default(1920).describe('Of the player.'),
  height: z.int().positive().default(1080).describe('Of the player.'),
  ssai: z
    .enum(['unknown', 'client', 'stitched', 'server'])
    .optional()
    .describe(
      'stitched: the player sends the beacons; server: a server does. If unset, it follows how each viewer watches.',
    ),
  skippable: z.boolean().optional().describe('Whether players let viewers skip ads. If unset, stitched ads are not.'),
  playbackMethods: z
    .array(z.int().positive())
    .min(1)
    .max(8)
    .optional()
    .describe("How playback starts, by AdCOM's numbers: 1 by itself with sound, 2 muted, 3 on a click."),
  event: z
    .strictObject({ startTime: time, endTime: time })
    .refine(({ startTime, endTime }) => Date.parse(startTime) < Date.parse(endTime), 'must end after it starts')
    .optional()
    .describe('The present or next live event, for the Concurrent Streams API.'),
  region: z
    .int()
    .positive()
    .default(1)
    .describe('For the Concurrent Streams API: 1 North America East, 2 West, 3 Europe, or as agreed.'),
});

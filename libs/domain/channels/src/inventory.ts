import { z } from 'zod';
import { httpUrlSchema } from './fields';

const text = z.string().trim().min(1).max(256);

/** RFC 3339 allows a space in place of the T. */
const time = z.preprocess(
  (value) => (typeof value === 'string' ? value.trim().toUpperCase().replace(' ', 'T') : value),
  z.iso.datetime({ offset: true }),
);

export const inventorySchema = z.strictObject({
  app: z
    .strictObject({
      bundle: text.describe("The app's id in its store, such as `com.example.tv`."),
      name: text.optional().describe("The app's name."),
      storeUrl: httpUrlSchema.optional().describe("The URL of the app's page in its store."),
    })
    .optional()
    .describe(
      'The app that plays the channel. If `site` is set too, desktop viewers are described as being on the site.',
    ),
  site: z
    .strictObject({
      domain: text.describe("The site's domain."),
      name: text.optional().describe("The site's name."),
      page: httpUrlSchema.optional().describe('The URL of the page that holds the player.'),
    })
    .optional()
    .describe('The web site that plays the channel.'),
  publisher: z
    .strictObject({
      id: text.optional().describe("The publisher's id. If unset, it is the network code."),
      name: text.optional().describe("The publisher's name."),
      domain: text.optional().describe("The publisher's domain."),
    })
    .optional()
    .describe('Who publishes the app or site.'),
  content: z
    .strictObject({
      id: text.optional().describe("The programme's id. If unset, it is the asset key."),
      title: text.optional().describe("The programme's title. If unset, it is the channel's display name."),
      series: text.optional().describe('The series that the programme belongs to.'),
      genre: text.optional().describe("The programme's genre."),
      language: text.optional().describe("The programme's language, such as `en`."),
      rating: text.optional().describe("The programme's age rating, such as `TV-PG`."),
      categories: z.array(text).max(32).optional().describe("The programme's IAB content categories."),
    })
    .optional()
    .describe('The programme that is on air.'),
  seller: z
    .strictObject({
      domain: text.describe('The domain of the advertising system, sent as `asi`.'),
      id: text.describe("The seller's account id in that system, sent as `sid`."),
    })
    .optional()
    .describe(
      'Your node in the supply chain, as in ads.txt. If unset, it is the host of the public URL and the network code.',
    ),
  width: z.int().positive().default(1920).describe("The player's width in pixels."),
  height: z.int().positive().default(1080).describe("The player's height in pixels."),
  ssai: z
    .enum(['unknown', 'client', 'stitched', 'server'])
    .optional()
    .describe(
      'How ads are inserted. With `stitched` the player sends the beacons, and with `server` a server does. If unset, it follows how each viewer watches.',
    ),
  skippable: z
    .boolean()
    .optional()
    .describe('Whether players let viewers skip ads. If unset, stitched ads are described as not skippable.'),
  playbackMethods: z
    .array(z.int().positive())
    .min(1)
    .max(8)
    .optional()
    .describe(
      'How playback starts, as AdCOM numbers: 1 is automatically with sound, 2 is automatically and muted, and 3 is on a click.',
    ),
  event: z
    .strictObject({
      startTime: time.describe('When the event starts, in RFC 3339.'),
      endTime: time.describe('When the event ends, in RFC 3339.'),
    })
    .refine(({ startTime, endTime }) => Date.parse(startTime) < Date.parse(endTime), 'must end after it starts')
    .optional()
    .describe('The current or next live event, for the Concurrent Streams API.'),
  region: z
    .int()
    .positive()
    .default(1)
    .describe(
      'The region for the Concurrent Streams API: 1 is North America East, 2 is North America West, 3 is Europe, and others are as agreed.',
    ),
});

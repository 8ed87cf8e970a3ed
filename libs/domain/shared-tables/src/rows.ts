// Each schema lists the columns that services other than the writer rely on, with any JSON in them parsed.
import { z } from 'zod';
import { BREAK_STATES } from '#domain/breaks';
import { campaignSettingsSchema } from '#domain/campaigns';
import { channelSettingsSchema } from '#domain/channels';
import { adTemplateSchema, adValuesSchema, decidedPodSchema, storedPodSchema } from '#domain/decisions';
import { breakKeySchema } from '#domain/events';
import { storedViewerSchema } from '#domain/sessions';

const int = (meaning: string) => z.int().describe(meaning);
const text = (meaning: string) => z.string().describe(meaning);
const time = (meaning: string) => z.date().meta({ description: meaning, type: 'string', format: 'date-time' });
const textByName = (meaning: string) => z.record(z.string(), z.string()).describe(meaning);
const orNull = (schema: z.ZodType) => schema.nullable().describe(schema.description ?? '');

const day = int('The day on which the session began, counted from 1 January 1970. It chooses the partition.');
const sessionId = text("The viewer's session.");
const channelId = int("The channel's number.");
const network = text("The network's code.");
const revision = int('Rises with each change.');

export const channelRow = z.object({
  id: channelId,
  network,
  asset_key: text("The channel's name in its network."),
  custom_asset_key: orNull(text("The channel's second name.")),
  revision,
  settings: channelSettingsSchema.describe('The channel settings. Those that are newer than the row take defaults.'),
  deleted_at: orNull(time('When the channel was deleted. Its row stays for reports and late beacons.')),
});

export const apiKeyRow = z.object({
  id: text("The key's id."),
  network,
  name: text("The key's name."),
  role: text("The key's role."),
  asset_key: orNull(text('For a supply partner, the channel whose bidders its requests may reach.')),
  hash: text('The SHA-256 of the key, in hex.'),
  revoked_at: orNull(time('When the key was revoked.')),
});

export const liveBreakRow = z.object({
  id: int("The break's number."),
  channel_id: channelId,
  ad_break_id: text("The break's name in the API."),
  revision,
  state: z.enum(BREAK_STATES).describe("The break's state."),
  origin: z
    .enum(['api', 'notice', 'cue', 'pod_request'])
    .describe('What created the break. `notice` is an announcement in a manifest.'),
  sequence: orNull(int("The break's number among the channel's breaks, as pod-serving requests name it.")),
  created_at: time('When the break was created.'),
  expected_start_at: orNull(time('When the break is expected to start.')),
  expected_duration_ms: int('How long the break is expected to last.'),
  start_at: orNull(time('When the break starts, once a cue or a signed request has put it on air.')),
  detected_at: orNull(time('When Breakwater learned that the break had started.')),
  detected_duration_ms: orNull(int('The duration that the cue or the signed request stated.')),
  end_at: orNull(time('When the break ends.')),
  due_at: orNull(time('When a break that is not on air next changes by itself.')),
  called_off_at: orNull(time('When the break became DELETED or EXPIRED.')),
  scte35: orNull(text('The cue that was detected, or else the one that was announced, in Base64.')),
  macros: textByName("The announcement's values for macros."),
  ad_tag_params: textByName("The announcement's ad tag parameters."),
});

export const sessionRow = z.object({
  day,
  id: sessionId,
  channel_id: channelId,
  prefetch: z.boolean().describe('False once the session has ended, and for the session behind a plain ad tag.'),
  viewer: storedViewerSchema.describe('What the player said when it opened the session.'),
  created_at: time('When the session was opened.'),
  seen_at: time('When the session last made a request.'),
});

export const decisionRow = z.object({
  day,
  session_id: sessionId,
  break_key: breakKeySchema,
  decided_at: time('When the decision was made.'),
  pod: decidedPodSchema.describe('The pod and its spares.'),
  ad_values: adValuesSchema,
});

export const adTemplateRow = z.object({
  day,
  id: text("The hash of the template's body."),
  body: adTemplateSchema.describe("A VAST ad as JSON, with placeholders for each viewer's own strings."),
});

export const givenPodRow = z.object({
  day,
  session_id: sessionId,
  break_key: breakKeySchema,
  pod: storedPodSchema.describe('The pod as it was first given.'),
  later_hls: storedPodSchema
    .nullable()
    .describe('For a pod that was first given as VAST, the part that was later given as HLS.'),
  cut: storedPodSchema.nullable().describe('For a stitched pod whose break ended early, the part that played.'),
});

export const campaignRow = z.object({
  key: int("The campaign's number."),
  network,
  id: text("The campaign's name in the API."),
  revision,
  settings: campaignSettingsSchema.describe('The campaign as the API takes it.'),
  delivered: int('The number of impressions that have been counted.'),
  reserved: int('The number of reservations that are held.'),
  created_at: time('When the campaign was created.'),
});

export const reservationRow = z.object({
  session_id: text("The viewer's session, or the sale's id for a bid to a supply partner."),
  break_key: breakKeySchema,
  campaign_key: int("The campaign's number."),
  round: text('Tells apart two replicas that decide for the same viewer at once.'),
  viewer: orNull(text('Whom frequency caps count the impression for.')),
  state: z.enum(['held', 'shown', 'released']).describe("The reservation's state."),
  air_at: time('When the ad is expected to play.'),
  release_at: orNull(time("When the reservation lapses. For a live break it is null, and the break's state says.")),
  forget_at: time('When the row can be deleted.'),
});

export const rateCapRow = z.object({
  channel_id: channelId,
  source: text("The source's kind and id."),
  tokens: z.number().describe('The number of requests that may be sent now.'),
  granted: int('The number of requests that the latest caller was granted.'),
  filled_at: z.number().describe("When `tokens` was worked out, in Unix seconds on the database's clock."),
});

export const exchangeRatesRow = z.object({
  network,
  base: text('The base currency.'),
  rates: z.record(z.string(), z.number()).describe('The units of each currency in one unit of the base.'),
});

export const streamTimelineRow = z.object({
  key: text("The channel's number, a slash, and whatever else tells its origin streams apart."),
  updated_at: time('When the timeline last changed.'),
  timeline: z
    .looseObject({
      lead: text('The id of the rendition that places the breaks.'),
      cursors: z
        .record(z.string(), z.looseObject({ targetSeconds: int("The rendition's target duration.") }))
        .describe('The state of each rendition, by its id.'),
    })
    .describe("The stitched stream's timeline. Its other fields belong to the delivery service alone."),
});

export const stitchedViewerRow = z.object({ day, session_id: sessionId });

export const countedEventRow = z.object({
  day,
  break_id: int("The live break's number, or 0."),
  subject_id: text('The session or the sale.'),
  break_key: text('The key of the break, which is empty for a sale.'),
  slot: int("The ad's index in the decision."),
  name: text("The event's name."),
  metric: orNull(text('The figure that the event added to. It is null for an event that only calls trackers.')),
  time_ms: int('When the beacon was received.'),
});

import { z } from 'zod';
import { durationSchema } from '#basics/units';
import { DEFAULT_OPENING_TYPES } from '#formats/scte35';
import { httpUrlSchema } from './fields';

export const originSchema = z.strictObject({
  hlsUrl: httpUrlSchema.optional().describe("The URL of the origin's multivariant or media playlist."),
  dashUrl: httpUrlSchema.optional().describe("The URL of the origin's live MPD, which is read only for its markers."),
});

const NOT_A_TYPE = 'must be a segmentation type such as 52 or "0x34"';
const hexByte = z
  .string()
  .trim()
  .regex(/^0x[\da-f]{1,2}$/i, NOT_A_TYPE);
const segmentationType = z.union([z.int().min(0).max(255), hexByte], NOT_A_TYPE);

const udp = z.strictObject({
  port: z.int().min(1024).max(65_535).describe('The UDP port to listen on.'),
  address: z
    .union([z.ipv4(), z.ipv6()], 'must be an IP address')
    .default('127.0.0.1')
    .describe('A local address to listen on, or a multicast group to join.'),
  programNumber: z
    .int()
    .min(1)
    .max(65_535)
    .optional()
    .describe('The MPEG-TS program whose cues are read. If unset, all programs are read.'),
});

export const cueSettingsSchema = z.strictObject({
  openingTypes: z
    .array(segmentationType)
    .max(64)
    .default([...DEFAULT_OPENING_TYPES])
    .describe('The SCTE-35 segmentation types that open a break. The next type in number closes it.'),
  defaultDuration: durationSchema('1s', '6h')
    .default('120s')
    .describe('The longest that a break lasts when neither an announcement nor a cue states its duration.'),
  repeatWindow: durationSchema('0s', '5m')
    .default('10s')
    .describe('A cue that comes again within this time is treated as a repeat, even if its break is shorter.'),
  watchOrigin: z
    .boolean()
    .default(true)
    .describe('If true, Breakwater polls `origin.hlsUrl` and `origin.dashUrl` for ad markers.'),
  udp: udp.optional().describe('If set, Breakwater listens for cues in an MPEG transport stream, with or without RTP.'),
});

/** Converts a channel's cue settings to the options that `#formats/scte35` and `#formats/markers` take. */
export const toSignalOptions = ({ openingTypes }: z.output<typeof cueSettingsSchema>) => ({
  openingTypes: openingTypes.map(Number),
});

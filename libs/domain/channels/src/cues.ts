import { z } from 'zod';
import { durationSchema } from '#basics/units';
import { DEFAULT_OPENING_TYPES } from '#formats/scte35';
import { httpUrlSchema } from './fields';

export const originSchema = z.strictObject({
  hlsUrl: httpUrlSchema.optional().describe('The live multivariant or media playlist.'),
  dashUrl: httpUrlSchema.optional().describe('The live MPD.'),
});

const NOT_A_TYPE = 'must be a segmentation type such as 52 or "0x34"';
const hexByte = z
  .string()
  .trim()
  .regex(/^0x[\da-f]{1,2}$/i, NOT_A_TYPE);
const segmentationType = z.union([z.int().min(0).max(255), hexByte], NOT_A_TYPE);

const udp = z.strictObject({
  port: z.int().min(1024).max(65_535),
  address: z
    .union([z.ipv4(), z.ipv6()], 'must be an IP address')
    .default('127.0.0.1')
    .describe('A local address to listen on, or a multicast group to join.'),
  programNumber: z.int().min(1).max(65_535).optional().describe('Every programme is read unless one is named.'),
});

export const cueSettingsSchema = z.strictObject({
  openingTypes: z
    .array(segmentationType)
    .max(64)
    .default([...DEFAULT_OPENING_TYPES])
    .describe('The segmentation types that open a break. The type after each one closes it.'),
  defaultDuration: durationSchema('1s', '6h')
    .default('120s')
    .describe('The cap on a break whose length nobody has stated.'),
  repeatWindow: durationSchema('0s', '5m')
    .default('10s')
    .describe('For this long a cue that comes again is a repeat, even if its break is shorter.'),
  watchOrigin: z.boolean().default(true).describe('Read ad markers from origin.hlsUrl and origin.dashUrl.'),
  udp: udp.optional().describe('Listen for an MPEG transport stream, with or without RTP.'),
});

/** What `#formats/scte35` and `#formats/markers` need to know of a channel. */
export const signalOptionsOf = ({ openingTypes }: z.output<typeof cueSettingsSchema>) => ({
  openingTypes: openingTypes.map(Number),
});

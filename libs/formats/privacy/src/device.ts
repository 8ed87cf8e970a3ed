import { z } from 'zod';
import { toCountryCode } from './country-code';
import { normalizeIp } from './ip';
import { anySpelling, flag, integer, list, text } from './lenient-schemas';

export const DEVICE_TYPES = ['ctv', 'phone', 'tablet', 'desktop'] as const;
export type DeviceType = (typeof DEVICE_TYPES)[number];

/** AdCOM 1.0's list of API frameworks, by number, as the names that VAST's `apiFramework` uses. */
const FRAMEWORK_NAMES = [undefined, 'vpaid', 'vpaid', 'mraid', 'ormma', 'mraid', 'mraid', 'omid', 'simid', 'simid'];

const apiFramework = z.preprocess(
  (value) =>
    typeof value === 'string' || typeof value === 'number' ? (FRAMEWORK_NAMES[Number(value)] ?? String(value)) : value,
  text(32).toLowerCase(),
);

const ip = text(64)
  .refine((value) => normalizeIp(value) !== undefined, 'must be an IPv4 or IPv6 address')
  .overwrite((value) => normalizeIp(value) ?? value);

/** A viewer's ids at one identity provider (OpenRTB 2.6 §3.2.27). */
const eid = z.object({
  source: text(253).min(1),
  uids: z
    .array(z.object({ id: text(1024).min(1), atype: integer(0, 99_999).optional() }))
    .min(1)
    .max(4),
});

/** A viewer's device, as a player describes it. Keys may have any of the usual spellings. */
export const deviceSchema = anySpelling(
  {
    ua: text(1024).optional(),
    ip: ip.optional(),
    /** The advertising id. */
    ifa: text(128).optional(),
    /** The kind of advertising id: `rida`, `idfa`, `aaid` and so on. */
    ifaType: text(32).toLowerCase().optional(),
    /** Whether the viewer has limited ad tracking. */
    lmt: flag.optional(),
    type: text(16).toLowerCase().pipe(z.enum(DEVICE_TYPES)).optional(),
    make: text(128).optional(),
    model: text(128).optional(),
    os: text(128).optional(),
    country: text(64)
      .overwrite((value) => toCountryCode(value) ?? value.toUpperCase())
      .regex(/^[A-Z]{2,3}$/, 'must be an ISO 3166-1 code of two or three letters, an English name or a locale')
      .optional(),
    language: text(35).optional(),
    /** The media types that the player can play, in lower case. */
    mimes: list(text(128).toLowerCase(), 32).optional(),
    /**
     * The player's API frameworks in lower case: `omid`, `simid`, `vpaid`, `mraid` or `truex`. OpenRTB's numbers are
     * read as these names.
     */
    apiFrameworks: list(apiFramework, 16).optional(),
    eids: z.array(eid).max(16).optional(),
    omidPartnerName: text(128).optional(),
    omidPartnerVersion: text(64).optional(),
  },
  {
    useragent: 'ua',
    ipv6: 'ip',
    rdid: 'ifa',
    idtype: 'ifaType',
    islat: 'lmt',
    limitadtracking: 'lmt',
    devicetype: 'type',
    api: 'apiFrameworks',
    omidpn: 'omidPartnerName',
    omidpv: 'omidPartnerVersion',
  },
);

export type Device = z.output<typeof deviceSchema>;

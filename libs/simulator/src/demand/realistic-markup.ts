import { randomBytes } from 'node:crypto';
import {
  type Ad,
  compileAd,
  type Linear,
  linearOf,
  type MediaFile,
  placeholderFor,
  type RenderAd,
} from '#formats/vast';
import { escapeText } from '#formats/xml';
import { type AdAddresses, plainAd, SIMULATED_AD_SYSTEM, TRACKED_EVENTS } from './ad-markup';
import type { Creative } from './catalogue';
import { seededRandom } from './random';

const [VIEWER, EVENT_TOKEN, VIEW_TOKEN, EXPIRY, SIGNATURE] = [0, 1, 2, 3, 4].map(placeholderFor);

const EVENTS = [
  ...TRACKED_EVENTS,
  ...['creativeView', 'mute', 'unmute', 'pause', 'resume', 'rewind', 'skip'],
  ...['playerExpand', 'playerCollapse', 'closeLinear'],
];
const RENDITIONS = [
  { width: 1280, height: 720, bitrateKbps: 2_400 },
  { width: 854, height: 480, bitrateKbps: 1_100 },
  { width: 640, height: 360, bitrateKbps: 600 },
  { width: 426, height: 240, bitrateKbps: 250 },
];
/** The event token appears in about twenty URLs, so its length sets the size of the ad. */
const EVENT_TOKEN_LENGTH = { least: 300, spread: 400 };
const VIEW_TOKEN_LENGTH = 260;
const SIGNATURE_BYTES = 32;
const VALID_SECONDS = 6 * 3_600;

/** Three ways in which CDNs sign a path. */
const SIGNED_PATHS: ((id: string, height: number) => string)[] = [
  (id, height) => `videoplayback/id/${id}/itag/${height}/expire/${EXPIRY}/signature/${SIGNATURE}/file/file.mp4`,
  (id, height) => `exp=${EXPIRY}~acl=%2F*~hmac=${SIGNATURE}/${id}/${height}p.mp4`,
  (id, height) => `${SIGNATURE}/${height}/${id}.mp4`,
];

const POOL_BYTES = 64 * 1024;
let pool = Buffer.alloc(0);

/** Returns random bytes. They are generated in bulk, since the simulator shares its CPU with what it measures. */
function freshBytes(count: number): Buffer {
  if (pool.length < count) pool = randomBytes(POOL_BYTES);
  const bytes = pool.subarray(0, count);
  pool = pool.subarray(count);
  return bytes;
}

const token = (length: number): string => freshBytes(Math.ceil(length * 0.75)).toString('base64url');

/** Writes one creative's VAST, of 10 to 20 KB, with new tokens each time. */
export class RealisticMarkup {
  private readonly tokenLength: number;
  private readonly signedPath: (typeof SIGNED_PATHS)[number];
  private render?: RenderAd;

  constructor(
    private readonly creative: Creative,
    private readonly addresses: AdAddresses & { wrappedUrl: string },
  ) {
    const random = seededRandom(creative.id);
    this.tokenLength = EVENT_TOKEN_LENGTH.least + Math.floor(random() * EVENT_TOKEN_LENGTH.spread);
    this.signedPath = SIGNED_PATHS[Math.floor(random() * SIGNED_PATHS.length)] as (typeof SIGNED_PATHS)[number];
  }

  inline(viewer: string): string {
    const expiry = String(Math.floor(Date.now() / 1000) + VALID_SECONDS);
    const signature = freshBytes(SIGNATURE_BYTES).toString('hex');
    this.render ??= compileAd(this.template(), '4.2');
    return this.render([viewer, token(this.tokenLength), token(VIEW_TOKEN_LENGTH), expiry, signature]);
  }

  /** Writes a reseller's wrapper, which has trackers of its own and leads to the ad `wrappedId`. */
  wrapper(viewer: string, wrappedId: string): string {
    const { id, cpm } = this.creative;
    const query = `viewer=${viewer}&k=${token(VIEW_TOKEN_LENGTH)}`;
    const tracker = (event: string): string =>
      escapeText(`${this.addresses.trackerUrl}?${query}&event=wrapper-${event}`);
    return [
      `<Ad id="wrapper-${id}"><Wrapper><AdSystem>${SIMULATED_AD_SYSTEM}</AdSystem>`,
      `<Error>${tracker('error')}</Error><Impression>${tracker('impression')}</Impression>`,
      `<Pricing model="cpm" currency="USD">${cpm.toFixed(2)}</Pricing><Creatives><Creative><Linear><TrackingEvents>`,
      ...TRACKED_EVENTS.map((event) => `<Tracking event="${event}">${tracker(event)}</Tracking>`),
      '</TrackingEvents></Linear></Creative></Creatives>',
      `<VASTAdTagURI>${escapeText(`${this.addresses.wrappedUrl}?ad=${wrappedId}&${query}`)}</VASTAdTagURI>`,
      '</Wrapper></Ad>',
    ].join('');
  }

  private template(): Ad {
    const { creative, addresses } = this;
    const tracker = (event: string, key = EVENT_TOKEN): string =>
      `${addresses.trackerUrl}?viewer=${VIEWER}&ad=${creative.id}&event=${event}&k=${key}`;
    const tracking = (event: string) => ({ event, url: `${tracker(event)}&at=[ADPLAYHEAD]` });
    const mediaFiles = RENDITIONS.map((rendition): MediaFile => {
      const url = `${addresses.mediaUrl}/${this.signedPath(creative.id, rendition.height)}`;
      return { url, type: 'video/mp4', delivery: 'progressive', ...rendition };
    });
    const ad = plainAd(creative, addresses);
    const linear = {
      ...(linearOf(ad) as Linear),
      mediaFiles,
      tracking: EVENTS.map(tracking),
      clickTracking: [{ url: tracker('click', VIEW_TOKEN) }],
    };
    const viewable = ['viewable', 'abandon'].map(
      (event) => `<Tracking event="${event}"><![CDATA[${tracker(event)}]]></Tracking>`,
    );
    return {
      ...ad,
      description: `${creative.title}, a simulated ad`,
      impressions: ['impression', 'audit'].map((event) => ({ url: tracker(event, VIEW_TOKEN) })),
      errorUrls: [`${tracker('error')}&code=[ERRORCODE]`],
      // Most real ads have no universal id, and are known only by their own server's.
      creatives: [{ id: creative.id, universalAdIds: [], linear, extensions: [] }],
      extensions: [
        { type: 'viewability', xml: `<CustomTracking>${viewable.join('')}</CustomTracking>` },
        { type: 'metrics', xml: `<EventId>${SIGNATURE}</EventId>` },
      ],
    };
  }
}

import { type RenderAd, vastDocument } from '#formats/vast';
import { type AdAddresses, compileCreative } from './ad-markup';
import type { Creative } from './catalogue';

/** The values of `--demand`. `field` selects `RealisticAdServer`, and `plain` selects `PlainAdServer`. */
export const DEMAND_KINDS = ['field', 'plain'] as const;
export type DemandKind = (typeof DEMAND_KINDS)[number];

export interface Reply {
  status: number;
  body: string;
}

/** What the ad server will answer for one viewer. A viewer always gets the same ads. */
export interface PlannedReply {
  /** The ads that the answer leads to. */
  ads: { creative: Creative; wrapped: boolean }[];
  /** How many times longer than usual the answer takes. */
  slowdown: number;
  /** Writes the answer, with new tokens each time. */
  reply(): Reply;
}

/** Chooses and writes the answers of the simulated ad server. demand.ts serves them over HTTP. */
export interface AdServer {
  planReply(viewer: string): PlannedReply;
  /** Returns the document that a wrapper leads to. */
  unwrap?(query: URLSearchParams): Reply;
}

export const vastReply = (ads: string[]): Reply => ({ status: 200, body: vastDocument(ads, '4.2') });

/** Gives every viewer the same small ads, never slower than usual, with only the viewer's number in their trackers. */
export class PlainAdServer implements AdServer {
  private readonly ads: PlannedReply['ads'];
  private readonly renders: RenderAd[];

  constructor(creatives: readonly Creative[], addresses: AdAddresses) {
    this.ads = creatives.map((creative) => ({ creative, wrapped: false }));
    this.renders = creatives.map((creative) => compileCreative(creative, addresses));
  }

  planReply(viewer: string): PlannedReply {
    return { ads: this.ads, slowdown: 1, reply: () => vastReply(this.renders.map((render) => render([viewer]))) };
  }
}

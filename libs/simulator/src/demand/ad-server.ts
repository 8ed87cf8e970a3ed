import { type RenderAd, vastDocument } from '#formats/vast';
import { type AdAddresses, compileCreative } from './ad-markup';
import type { Creative } from './catalogue';

export const DEMAND_KINDS = ['field', 'plain'] as const;
export type DemandKind = (typeof DEMAND_KINDS)[number];

export interface Reply {
  status: number;
  body: string;
}

/** What the ad server has for one viewer. It is the same each time that it is asked. */
export interface PlannedReply {
  /** The ads that the answer leads to. */
  ads: { creative: Creative; wrapped: boolean }[];
  /** How many times longer than usual the answer takes. */
  slowdown: number;
  /** Writes the answer, with tokens that no other has. */
  reply(): Reply;
}

export interface AdServer {
  planReply(viewer: string): PlannedReply;
  /** The document that a wrapper leads to. */
  unwrap?(query: URLSearchParams): Reply;
}

export const vastReply = (ads: string[]): Reply => ({ status: 200, body: vastDocument(ads, '4.2') });

/** Gives every viewer the same small ads at once, with only the viewer's number in their trackers. */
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

import type { DemandKind } from '../demand/ad-server';
import { CREATIVES } from '../demand/catalogue';
import type { DemandPlan } from '../demand/demand';
import { FieldCatalogue } from '../demand/field-catalogue';
import type { PartnerBehaviour } from '../demand/partner-load';

/** One break of a live event. */
export interface EventPlan {
  /** The audience when the notice is sent. */
  viewers: number;
  /** The shares of that audience, from 0 to 1, that join and leave between the notice and the break. */
  joining: number;
  leaving: number;
  noticeMs: number;
  /** Every viewer asks for their pod within this time from the cue. */
  rushMs: number;
  breakMs: number;
  /** A pod that takes longer than this to come is too late to play. */
  patienceMs: number;
  /** Open before the rush, as a load balancer's would be. More are opened whenever these are all busy. */
  connections: number;
  /** Of the ad server, and of each bidder. */
  demand: PartnerBehaviour;
  /** How the ad server answers: `field` unless this says otherwise. */
  demandKind?: DemandKind;
  bidders: number;
  /** Whether the channel's `maxQps` tells Breakwater the demand's capacity. */
  capped: boolean;
  /** Whether viewers then play their pods, in real time, and send beacons. */
  beacons: boolean;
}

const { fizz, airways, post, motors, boots, cola, cruises } = CREATIVES;
const BIDDERS_ADS = [motors, boots, cola, cruises];
export const MAX_BIDDERS = BIDDERS_ADS.length;

type DemandSettings = Pick<EventPlan, 'breakMs' | 'demand' | 'demandKind' | 'bidders'>;

/** The ad server's usual answer fills the break exactly. Each bidder has one ad, which may displace one of those. */
export function demandFor({ breakMs, demand, demandKind: kind = 'field', bidders }: DemandSettings): DemandPlan {
  const durationMs = Math.floor(breakMs / 3);
  const catalogue = kind === 'field' ? new FieldCatalogue(breakMs, { withBidders: bidders > 0 }) : undefined;
  const creatives = catalogue?.creatives ?? [fizz, airways, post].map((ad) => ({ ...ad, durationMs }));
  return {
    kind,
    adServer: { id: 'ad-server', ...demand, creatives, choose: catalogue?.choose.bind(catalogue) },
    bidders: BIDDERS_ADS.slice(0, bidders).map((ad, index) => ({
      id: `bidder-${index + 1}`,
      ...demand,
      creatives: [{ ...ad, durationMs }],
    })),
  };
}

/** Prefetch ends this long before the break: the default, unless the notice is too short for that. */
export const prefetchMarginMs = ({ noticeMs }: EventPlan): number => Math.min(2_000, Math.round(noticeMs / 4));

import type { DemandKind } from '../demand/ad-server';
import { CREATIVES } from '../demand/catalogue';
import type { DemandPlan } from '../demand/demand';
import type { PartnerBehaviour } from '../demand/partner-load';
import { RealisticCatalogue } from '../demand/realistic-catalogue';

/** Describes the break that a rehearsal plays. It is a part of the JSON report. */
export interface RehearsalPlan {
  /** The size of the audience when the break is announced. */
  viewers: number;
  /** The shares of that audience, from 0 to 1, that join and leave between the announcement and the break. */
  joining: number;
  leaving: number;
  /** How long before its start the break is announced. */
  noticeMs: number;
  /** Every viewer asks for their pod within this time from the cue. */
  rushMs: number;
  breakMs: number;
  /** A pod that takes longer than this to come is too late to play. */
  patienceMs: number;
  /** How many connections are opened before the rush, as by a load balancer. More are opened when all are busy. */
  connections: number;
  /** The behaviour of the ad server, and of each bidder. */
  demand: PartnerBehaviour;
  /** How the ad server answers. The default is `field`. */
  demandKind?: DemandKind;
  bidders: number;
  /** Whether the channel's `maxQps` tells Breakwater the demand's capacity. */
  capped: boolean;
  /** Whether viewers then play their pods, in real time, and send beacons. */
  beacons: boolean;
}

const { fizz, airways, post, motors, boots, cola, cruises } = CREATIVES;
const BIDDER_CREATIVES = [motors, boots, cola, cruises];
export const MAX_BIDDERS = BIDDER_CREATIVES.length;

type DemandSettings = Pick<RehearsalPlan, 'breakMs' | 'demand' | 'demandKind' | 'bidders'>;

/**
 * Plans a rehearsal's demand. The ad server's usual answer fills the break exactly. Each bidder has one ad, which may
 * displace one of the ad server's.
 */
export function buildDemandPlan({ breakMs, demand, demandKind: kind = 'field', bidders }: DemandSettings): DemandPlan {
  const durationMs = Math.floor(breakMs / 3);
  const catalogue = kind === 'field' ? new RealisticCatalogue(breakMs, { withBidders: bidders > 0 }) : undefined;
  const creatives = catalogue?.creatives ?? [fizz, airways, post].map((ad) => ({ ...ad, durationMs }));
  return {
    kind,
    adServer: { id: 'ad-server', ...demand, creatives, choose: catalogue?.choose.bind(catalogue) },
    bidders: BIDDER_CREATIVES.slice(0, bidders).map((ad, index) => ({
      id: `bidder-${index + 1}`,
      ...demand,
      creatives: [{ ...ad, durationMs }],
    })),
  };
}

/** Returns how long before the break prefetch ends: Breakwater's default, or less when the notice is short. */
export const prefetchMarginMs = ({ noticeMs }: RehearsalPlan): number => Math.min(2_000, Math.round(noticeMs / 4));

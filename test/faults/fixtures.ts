import { randomBytes } from 'node:crypto';
import {
  type Audience,
  buildDemandPlan,
  type ChannelName,
  Client,
  CREATIVES,
  Encoder,
  Operator,
  SimulatedDemand,
} from '#simulator';
import type { Breakwater } from '../support/breakwater';
import { eventually } from '../support/wait';
import type { Observations } from './evidence';

export const BREAK_MS = 30_000;
export const AD_MS = BREAK_MS / 3;
/** How long an encoder or a player goes on trying. */
export const RETRY_FOR_MS = 90_000;

/** Node accepts one connection in each turn of its event loop, so a busy gateway would leave new ones waiting. */
const READY_CONNECTIONS = 500;

/** The first bidder's ad. */
const { motors } = CREATIVES;
const PARTNER = { capacity: 100_000, latencyMs: 20, failureRate: 0 };

export interface Patience {
  /** Gives demand the longest deadlines, for a scenario that must pass on a machine that is short of CPU. */
  patient?: boolean;
}

/** Returns the id of the auction that a pod's bid came from. The bidder puts it in the ad's trackers. */
export const findAuctionId = (vast: string): string | undefined =>
  new URLSearchParams(new RegExp(`viewer=[^&]+(?=&ad=${motors.id}&event=impression)`).exec(vast)?.[0]).get('viewer') ??
  undefined;

/**
 * Holds one scenario's network, client and demand. The demand is an ad server that answers as real ones do, and a
 * bidder that outbids one of its ads.
 */
export class Fixtures {
  readonly network = `faults-${randomBytes(4).toString('hex')}`;
  readonly client: Client;

  private constructor(
    private readonly breakwater: Breakwater,
    readonly demand: SimulatedDemand,
  ) {
    this.client = new Client(breakwater.url);
    this.client.keepReady(READY_CONNECTIONS);
  }

  static async open(breakwater: Breakwater, observed: Observations): Promise<Fixtures> {
    const demand = await SimulatedDemand.start(buildDemandPlan({ breakMs: BREAK_MS, demand: PARTNER, bidders: 1 }));
    demand.onAdServerCall = () => observed.adServerCallsMs.push(Date.now());
    demand.onTracked = (query) => {
      if (query.get('event') === 'billing') observed.bids.billed.push(query.get('auction') ?? '');
    };
    return new Fixtures(breakwater, demand);
  }

  get sources(): ReturnType<SimulatedDemand['sources']> {
    return this.demand.sources({ capped: false });
  }

  /** Returns a channel's settings for this demand. With `patient`, they have the longest deadlines. */
  settings({ patient = false }: Patience) {
    const timeout = patient ? '10s' : undefined;
    const { adServers, bidders } = this.sources;
    return {
      adServers: adServers.map((source) => ({ ...source, timeout })),
      bidders: bidders.map((source) => ({ ...source, timeout })),
      justInTimeDeadline: timeout,
    };
  }

  /**
   * Returns how much of `roomMs` the ad server alone can fill for a viewer. Bids are not owed, since the exchange may
   * be down.
   */
  allowedMs(audience: Audience, sessionId: string, roomMs = BREAK_MS): number {
    return this.demand.allowedMs(audience.numberOf(sessionId), { roomMs });
  }

  async channel(assetKey: string, settings: object = {}): Promise<ChannelName> {
    const channel = { network: this.network, assetKey };
    // After a stall the balancer may have no replica for a while, and `Operator` retries for only a second.
    await eventually(() => new Operator(this.client, this.breakwater.adminKey, channel).putChannel(settings));
    return channel;
  }

  encoderFor(channel: ChannelName): Encoder {
    return new Encoder(this.client, this.breakwater.adminKey, channel, { retryForMs: RETRY_FOR_MS });
  }

  async close(): Promise<void> {
    this.client.close();
    await this.demand.stop();
  }
}

import { formatDuration } from '#basics/units';
import { brandDomainOf } from '../demand/ad-markup';
import { type Creative, CREATIVES } from '../demand/catalogue';
import type { DemandPlan, SimulatedDemand } from '../demand/demand';
import type { ChannelName } from '../operator';

export const DEMO_CHANNEL: ChannelName = { network: 'demo', assetKey: 'simulated' };

const { fizz, airways, post, cola, teapots, motors, cruises, boots, promo } = CREATIVES;

export const DEMO_DEMAND: DemandPlan = {
  adServer: {
    id: 'simulated-ad-server',
    creatives: [fizz, airways, post],
    capacity: 250,
    latencyMs: 80,
    failureRate: 0,
  },
  bidders: [
    { id: 'simulated-dsp-north', creatives: [cola, teapots], capacity: 500, latencyMs: 40, failureRate: 0 },
    { id: 'simulated-dsp-south', creatives: [motors, cruises], capacity: 500, latencyMs: 120, failureRate: 0.02 },
  ],
};

export function demoChannel(demand: SimulatedDemand, hlsUrl: string | undefined): object {
  const { adServers, bidders } = demand.sources({ capped: true });
  return {
    displayName: 'Simulated channel (demo)',
    floorCpm: 5,
    prefetch: { lead: '20s', margin: '1s' },
    origin: { hlsUrl },
    // These deadlines are longer than usual. The partners share a process with Breakwater, which is still warming up at
    // the first break.
    justInTimeDeadline: '5s',
    adServers: adServers.map((source) => ({ ...source, timeout: '4s' })),
    bidders: bidders.map((source) => ({ ...source, timeout: '1.5s' })),
  };
}

/** Returns the settings of the demo's campaigns, by id. They target only the demo's channel. */
export function demoCampaigns({ mediaUrl }: SimulatedDemand): Record<string, object> {
  const campaign = (creative: Creative, targeting: object = {}) => ({
    displayName: `${creative.title} (simulated)`,
    cpm: creative.cpm,
    advertiserDomain: brandDomainOf(creative),
    categories: [creative.category],
    targeting: { channels: [DEMO_CHANNEL.assetKey], ...targeting },
    creatives: [
      {
        id: creative.id,
        title: creative.title,
        duration: formatDuration(creative.durationMs),
        mediaFiles: [{ url: `${mediaUrl}/${creative.id}.mp4`, width: 640, height: 360 }],
      },
    ],
  });
  return {
    'simulated-direct': { kind: 'direct', ...campaign(boots, { deviceTypes: ['ctv'] }) },
    'simulated-house': { kind: 'house', ...campaign(promo) },
  };
}

import type { z } from 'zod';
import * as rows from './rows';
import type { Service } from '#domain/events';

interface SharedTable {
  table: string;
  /** As for a topic, the version changes only when a column or a field cannot simply be added. */
  version: number;
  writers: Service[];
  /** The other services that read the table. */
  readers: Service[];
  /** The class through which other services reach the table. */
  through: string;
  /** The services that also join the table in a query of their own, where a second query would be too slow. */
  joinedBy?: Service[];
  row: z.ZodObject;
}

/**
 * The contracts between services that are kept in tables rather than sent as events. Every other table belongs to one
 * service, or to the platform. A row that any release wrote must fit its schema here, and so must every new row.
 */
export const SHARED_TABLES = {
  Channel: {
    table: 'channels',
    version: 1,
    writers: ['breaks'],
    readers: ['cues', 'decisioning', 'exchange', 'delivery', 'tracking'],
    through: 'ChannelReader',
    row: rows.channelRow,
  },
  ApiKey: {
    table: 'api_keys',
    version: 1,
    writers: ['breaks'],
    readers: ['cues', 'decisioning', 'exchange', 'delivery', 'tracking'],
    through: 'KeyVerifier',
    row: rows.apiKeyRow,
  },
  LiveBreak: {
    table: 'ad_breaks',
    version: 1,
    writers: ['breaks'],
    readers: ['decisioning', 'delivery', 'tracking'],
    through: 'BreakReader',
    row: rows.liveBreakRow,
  },
  Session: {
    table: 'sessions',
    version: 1,
    writers: ['decisioning'],
    readers: ['exchange', 'delivery', 'tracking'],
    through: 'SessionReader',
    row: rows.sessionRow,
  },
  Decision: {
    table: 'decisions',
    version: 1,
    writers: ['decisioning'],
    readers: ['delivery', 'tracking'],
    through: 'DecisionReader',
    row: rows.decisionRow,
  },
  AdTemplate: {
    table: 'ad_templates',
    version: 1,
    writers: ['decisioning'],
    readers: ['delivery', 'tracking'],
    through: 'TemplateReader',
    row: rows.adTemplateRow,
  },
  GivenPod: {
    table: 'given_pods',
    version: 1,
    writers: ['decisioning', 'delivery'],
    readers: ['tracking'],
    through: 'GivenPodRepository',
    row: rows.givenPodRow,
  },
  Campaign: {
    table: 'campaigns',
    version: 1,
    writers: ['decisioning', 'exchange'],
    readers: ['delivery'],
    through: 'CampaignReader',
    row: rows.campaignRow,
  },
  Reservation: {
    table: 'campaign_reservations',
    version: 1,
    writers: ['decisioning', 'exchange'],
    readers: [],
    through: 'SupplyReservationRepository',
    row: rows.reservationRow,
  },
  RateCap: {
    table: 'source_budgets',
    version: 1,
    writers: ['decisioning', 'exchange'],
    readers: [],
    through: 'RateCapRepository',
    row: rows.rateCapRow,
  },
  ExchangeRates: {
    table: 'rate_tables',
    version: 1,
    writers: ['exchange'],
    readers: ['decisioning'],
    through: 'ExchangeRateReader',
    row: rows.exchangeRatesRow,
  },
  StreamTimeline: {
    table: 'hls_streams',
    version: 1,
    writers: ['delivery'],
    readers: ['decisioning'],
    through: 'HlsViewerDelayReader',
    row: rows.streamTimelineRow,
  },
  StitchedViewer: {
    table: 'hls_viewers',
    version: 1,
    writers: ['delivery'],
    readers: ['decisioning'],
    through: 'HlsViewerDelayReader',
    joinedBy: ['decisioning'],
    row: rows.stitchedViewerRow,
  },
  CountedEvent: {
    table: 'raw_events',
    version: 1,
    writers: ['tracking'],
    readers: ['decisioning'],
    through: 'CountedEventReader',
    row: rows.countedEventRow,
  },
} satisfies Record<string, SharedTable>;

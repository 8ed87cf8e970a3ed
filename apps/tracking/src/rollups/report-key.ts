import { hash } from 'node:crypto';
import { toStorableText } from '#basics/text';
import { MAX_CREATIVE_ID_LENGTH } from '#domain/beacons';

const UNNAMED_CREATIVE = '(unnamed)';

/** `live` is a live break, `onDemand` is a VMAP roll or a plain ad tag, and `supply` is a supply partner's request. */
export const INVENTORIES = ['live', 'onDemand', 'supply'] as const;

/** Where, on what day and in what currency something happened. A part that does not apply is 0 or empty. */
export interface ReportScope {
  day: number;
  network: string;
  channelId: number;
  assetKey: string;
  inventory: (typeof INVENTORIES)[number];
  breakId: number;
  adBreakId: string;
  currency: string;
}

/** A source of ads and one of its creatives. Without `creativeId`, it means the source as a whole. */
export interface SourceAndCreative {
  sourceKind: string;
  sourceId: string;
  creativeId?: string;
}

/** What a count is about: a scope, a source and a creative. Reports group and filter by these parts. */
export interface ReportKey extends ReportScope, Required<SourceAndCreative> {
  /** A hash that identifies the key. */
  digest: string;
  /** A hash of the scope and the source, which the keys of all that source's creatives share. */
  family: string;
}

const toDigest = (parts: unknown[]): string => hash('sha256', JSON.stringify(parts), 'base64url').slice(0, 22);

/** Returns the key of a creative in the same family as `key`. */
export const withCreative = (key: Omit<ReportKey, 'digest' | 'creativeId'>, creativeId: string): ReportKey => ({
  ...key,
  creativeId,
  digest: toDigest([key.family, creativeId]),
});

/** Returns the key of a source or its creative in a scope. Without `source`, it is the key of the scope as a whole. */
export function buildReportKey(scope: ReportScope, source?: SourceAndCreative): ReportKey {
  const { sourceKind = '', sourceId = '', creativeId } = source ?? {};
  const { day, network, channelId, inventory, breakId, currency } = scope;
  const family = toDigest([day, network, channelId, inventory, breakId, currency, sourceKind, sourceId]);
  const creative =
    creativeId === undefined ? '' : toStorableText(creativeId, MAX_CREATIVE_ID_LENGTH) || UNNAMED_CREATIVE;
  return withCreative({ ...scope, family, sourceKind, sourceId }, creative);
}

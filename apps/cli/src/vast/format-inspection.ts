import type { Hop, InspectedAd, MediaFile, ResolvedFault, VastInspection } from '#formats/vast';
import { oneLine } from '../terminal';

const joinPresent = (parts: (string | false | undefined)[], separator: string): string =>
  parts.filter(Boolean).join(separator);

/** Formats an inspection for the terminal: the wrapper chain, the ads and the faults. */
export function formatInspection({ elapsedMs, chain, ads, unfollowed, faults }: VastInspection): string {
  const lines = [
    `Chain (${Math.round(elapsedMs)} ms)`,
    ...chainLines(chain, undefined),
    `Ads (${ads.length})`,
    ...ads.flatMap(adLines),
    ...(unfollowed.length > 0 ? [`Wrappers (${unfollowed.length}); add --follow to request them`] : []),
    ...unfollowed.map((url) => `  ${url}`),
    `Faults (${faults.length})`,
    ...faults.map(faultLine),
  ];
  return `${lines.map(oneLine).join('\n')}\n`;
}

function chainLines(chain: Hop[], parent: number | undefined): string[] {
  return chain.flatMap((hop, index) => {
    if (hop.parent !== parent) return [];
    const facts = [
      hop.status !== undefined && `HTTP ${hop.status}`,
      hop.version && `VAST ${hop.version}`,
      `${Math.round(hop.elapsedMs)} ms`,
    ];
    const line = `${'  '.repeat(hop.depth + 1)}${hop.url ?? 'the document'} (${joinPresent(facts, ', ')})`;
    return [line, ...chainLines(chain, index)];
  });
}

function adLines(ad: InspectedAd): string[] {
  const summary = [
    ad.id && `id ${ad.id}`,
    ad.durationMs !== undefined && `${ad.durationMs / 1000} s`,
    ad.skipOffset && `skippable at ${ad.skipOffset}`,
    ad.pricing && `${ad.pricing.amount} ${ad.pricing.currency} ${ad.pricing.model.toUpperCase()}`,
    ad.adSystem && `from ${ad.adSystem}`,
  ];
  const trackers = Object.entries(ad.trackers).map(([event, count]) => count > 0 && `${event} ${count}`);
  const details: [string, string | false | undefined][] = [
    ['advertiser', ad.advertiser],
    ['categories', ad.categories.join(', ')],
    ...ad.mediaFiles.map((file): [string, string] => ['media', mediaText(file)]),
    ['companions', ad.companions > 0 && String(ad.companions)],
    ['non-linear', ad.nonLinears > 0 && String(ad.nonLinears)],
    ['verified by', ad.verificationVendors.join(', ')],
    ['trackers', joinPresent(trackers, ', ')],
    ...ad.warnings.map((warning): [string, string] => ['warning', warning]),
  ];
  return [
    `  ${ad.sequence === undefined ? '-' : `${ad.sequence}.`} ${ad.title || 'Untitled'} (${joinPresent(summary, ', ')})`,
    ...details.flatMap(([label, text]) => (text ? [`     ${label.padEnd(12)}${text}`] : [])),
  ];
}

function mediaText({ type, width, height, bitrateKbps, apiFramework, url }: MediaFile): string {
  const size = Boolean(width && height) && `${width}x${height}`;
  return joinPresent([type, size, Boolean(bitrateKbps) && `${bitrateKbps} kb/s`, apiFramework, url], ' ');
}

function faultLine({ code, message, adId, depth }: ResolvedFault): string {
  const place = joinPresent(
    [adId && `ad ${adId}`, depth > 0 && `behind ${depth} wrapper${depth > 1 ? 's' : ''}`],
    ', ',
  );
  return `  ${code} ${message}${place && ` (${place})`}`;
}

import { type Device, judgeConsent, restrictViewer, type ViewerSignals } from '#formats/privacy';

/** An ad server or a bidder. */
export interface Partner {
  url?: string;
  vendorId?: number;
}

/** The part of a channel's settings that says who its recipients are. */
export interface VendorSettings {
  adServers: readonly Partner[];
  bidders: readonly Partner[];
  consent?: { vendors?: readonly { domain: string; vendorId: number }[]; requireVendorId?: boolean };
}

/** TCF and GPP have a vendor put its own id in the name of the macro, as in `${GDPR_CONSENT_755}`. */
const VENDOR_MACRO = /(?:gdpr_consent|gpp_string)_(\d{1,5})(?=[}\]%])/gi;
const MAX_VENDOR_MACROS = 8;
const MAX_DOMAIN_LABELS = 16;

function parseUrl(url: string | undefined): URL | undefined {
  const absolute = url?.startsWith('//') ? `https:${url}` : url;
  return absolute !== undefined && URL.canParse(absolute) ? new URL(absolute) : undefined;
}

function addVendorId(ids: Map<string, number[]>, key: string | undefined, id: number | undefined): void {
  if (key !== undefined && id !== undefined) ids.set(key, [...(ids.get(key) ?? []), id]);
}

/** Maps the hosts that a channel calls to their vendors, and judges a viewer's consent for each URL. */
export class ConsentJudge {
  private readonly idsByHost = new Map<string, number[]>();
  private readonly idsByDomain = new Map<string, number[]>();
  private readonly requireVendorId: boolean;
  private readonly allIds: number[];

  constructor({ adServers, bidders, consent }: VendorSettings) {
    for (const { url, vendorId } of [...adServers, ...bidders])
      addVendorId(this.idsByHost, parseUrl(url)?.host, vendorId);
    for (const { domain, vendorId } of consent?.vendors ?? [])
      addVendorId(this.idsByDomain, domain.replace(/\.$/, ''), vendorId);
    this.requireVendorId = consent?.requireVendorId ?? false;
    this.allIds = [...new Set([...this.idsByHost.values(), ...this.idsByDomain.values()].flat())];
  }

  /**
   * Returns the device as a recipient may see it, which is the viewer's own object if nothing is withheld.
   *
   * `source` is the partner that the ad comes from, and `url`, with its macros unfilled, is what it has led us to call.
   * Without `url`, the call is to the source itself. Both the source and the URL's vendors need consent, so that a
   * source without it cannot get the data by way of another host.
   */
  deviceFor({ device, privacy }: ViewerSignals, source: Partner = {}, url?: string): Device {
    const { country } = device;
    const allows = (vendorId?: number, requireVendorId?: boolean): boolean =>
      judgeConsent(privacy, { vendorId, requireVendorId, country }).personalData;
    // Only a TCF string tells one vendor from another, and most viewers have none.
    if (!privacy.gdprConsent && !privacy.gpp) return restrictViewer(device, { personalData: allows() });

    const ids = this.findVendorIds(url ?? source.url, source, url === undefined);
    const isAllowed = ids.length > 0 ? ids.every((id) => allows(id)) : allows(undefined, this.requireVendorId);
    return restrictViewer(device, { personalData: isAllowed && allows(source.vendorId) });
  }

  /** Returns the device as every host may see it, whether or not the channel knows its vendor. */
  deviceForAnyHost({ device, privacy }: ViewerSignals): Device {
    const { country } = device;
    const allows = (vendorId?: number): boolean =>
      judgeConsent(privacy, { vendorId, requireVendorId: this.requireVendorId, country }).personalData;
    const ids = privacy.gdprConsent || privacy.gpp ? this.allIds : [];
    return restrictViewer(device, { personalData: allows() && ids.every((id) => allows(id)) });
  }

  /** Returns the vendors that a call reaches: those that its macros name, and those that are known for its host. */
  private findVendorIds(url: string | undefined, source: Partner, isSource: boolean): number[] {
    const target = parseUrl(url);
    const ids = new Set<number>();
    for (const [, id] of url?.matchAll(VENDOR_MACRO) ?? []) if (ids.size < MAX_VENDOR_MACROS) ids.add(Number(id));
    // Partners can share a host, and then a call to it is for the one whose ad it is.
    const isOwnHost = isSource || (target !== undefined && target.host === parseUrl(source.url)?.host);
    if (isOwnHost && source.vendorId !== undefined) return [...ids, source.vendorId];
    if (!target) return [...ids];
    const labels = target.hostname.replace(/\.$/, '').split('.').slice(-MAX_DOMAIN_LABELS);
    const listed = labels.map((_, at) => this.idsByDomain.get(labels.slice(at).join('.'))).find(Boolean) ?? [];
    return [...ids, ...listed, ...((!isOwnHost && this.idsByHost.get(target.host)) || [])];
  }
}

const bySettings = new WeakMap<VendorSettings, ConsentJudge>();

/** Returns the judge of consent for a channel. It is built once for each revision of the channel's settings. */
export function getConsentJudge(settings: VendorSettings): ConsentJudge {
  let judge = bySettings.get(settings);
  if (!judge) bySettings.set(settings, (judge = new ConsentJudge(settings)));
  return judge;
}

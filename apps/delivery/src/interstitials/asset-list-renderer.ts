import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { addBeacons, beaconUrl, BREAK_SLOT } from '#domain/beacons';
import type { Channel } from '#domain/channels';
import type { Decision } from '#domain/decisions';
import { type Asset, buildAssetList, type Pod } from '#formats/hls';
import { compileTextTemplate, joinAd, placeholderFor } from '#formats/vast';
import { Config } from '#platform/config';
import { DecisionReader, TemplateReader } from '#shared/read-models';
import type { GivenHlsPod } from '../pods/given-hls-pod';
import { ReportableAd } from '../reporting/reportable-ad';
import { SegmentLocator } from '../reporting/segment-locator';
import { toAdSignalling } from './ad-signalling';
import { InterstitialPlaylistService } from './interstitial-playlist.service';

const CACHE_CHARACTERS = 16 * 2 ** 20;

/** Returns the clips of the asset at `index`. Each ad is one asset, and all of the slate is one more. */
export function selectAssetClips(channel: Channel, pod: GivenHlsPod, index: number): Pod {
  const adCount = pod.record.ads.length;
  return index <= adCount ? pod.clips(channel).slice(index, index === adCount ? undefined : index + 1) : [];
}

/** The strings in which the asset lists of two viewers with the same ads differ. */
interface ViewerStrings {
  sessionId: string;
  breakToken: string;
  ads: { creativeId: string; token: string; values: string[] }[];
}

function flattenStrings({ sessionId, breakToken, ads }: ViewerStrings): string[] {
  const strings = [sessionId, breakToken];
  for (const { creativeId, token, values } of ads) strings.push(creativeId, token, ...values);
  return strings;
}

/** Replaces each string with a placeholder, numbered in the order of `flattenStrings`. */
function toPlaceholders({ ads }: ViewerStrings): ViewerStrings {
  let count = 0;
  const next = (): string => placeholderFor(count++);
  return {
    sessionId: next(),
    breakToken: next(),
    ads: ads.map(({ values }) => ({ creativeId: next(), token: next(), values: values.map(next) })),
  };
}

const escapeForJson = (text: string): string => JSON.stringify(text).slice(1, -1);

/**
 * Writes a pod as an asset list. The list is compiled once for all viewers who have the same ads, with placeholders for
 * their own strings, so each viewer costs little more than joining strings.
 */
@Injectable()
export class AssetListRenderer {
  private readonly compiled = new LRUCache<string, (values: string[]) => string>({ maxSize: CACHE_CHARACTERS });

  constructor(
    private readonly config: Config,
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly locator: SegmentLocator,
    private readonly playlists: InterstitialPlaylistService,
  ) {}

  async render(channel: Channel, pod: GivenHlsPod): Promise<string> {
    const { ads, slateMs } = pod.record;
    const decision = ads.length > 0 ? await this.decisions.madeAt(pod, pod.record.decision?.decidedMs) : undefined;
    const strings = this.collectViewerStrings(pod, decision);
    const adKeys = ads.map(({ slot, durationMs }) => `${decision?.slots[slot]?.templateId}/${durationMs}`);
    const key = `${channel.id}/${pod.breakKey}/${decision?.reporting}/${slateMs}/${adKeys.join()}`;
    let fill = this.compiled.get(key);
    if (!fill) {
      const text = await this.write(channel, pod, decision, toPlaceholders(strings));
      this.compiled.set(key, (fill = compileTextTemplate(text)), { size: key.length + text.length });
    }
    return fill(flattenStrings(strings).map(escapeForJson));
  }

  /** Collects the viewer's own strings. They include no ads if the decision has been erased. */
  private collectViewerStrings(pod: GivenHlsPod, decision: Decision | undefined): ViewerStrings {
    const ads = (decision ? pod.record.ads : []).map(({ slot, creativeId }) => {
      return { creativeId, token: this.locator.signBeaconToken(pod, slot), values: decision?.values[slot] ?? [] };
    });
    return { sessionId: pod.sessionId, breakToken: this.locator.signBeaconToken(pod, BREAK_SLOT), ads };
  }

  private async write(channel: Channel, pod: GivenHlsPod, decision: Decision | undefined, strings: ViewerStrings) {
    const { ads, slateMs } = pod.record;
    const folder = `${this.playlists.breakFolderUrl(channel, pod.breakKey)}/${strings.sessionId}`;
    const reportable = decision ? await this.buildAds(pod, decision, strings) : [];
    const assets = reportable.map((ad, index): Asset => {
      return { uri: `${folder}/${index}/index.m3u8`, durationMs: ad.durationMs, ad: toAdSignalling(ad) };
    });
    if (selectAssetClips(channel, pod, ads.length).length > 0) {
      assets.push({ uri: `${folder}/${ads.length}/index.m3u8`, durationMs: slateMs });
    }
    const tracking = [
      { type: 'podStart', urls: [beaconUrl(this.config.publicUrl, strings.breakToken, 'breakStart')] },
      { type: 'podEnd', urls: [beaconUrl(this.config.publicUrl, strings.breakToken, 'breakEnd')] },
    ];
    return JSON.stringify(buildAssetList(assets, tracking));
  }

  private buildAds({ record }: GivenHlsPod, { sessionId, slots, reporting }: Decision, { ads }: ViewerStrings) {
    return Promise.all(
      record.ads.map(async ({ slot, durationMs }, index) => {
        const { creativeId, token, values } = ads[index] as ViewerStrings['ads'][number];
        const given = joinAd(await this.templates.template(sessionId, slots[slot]?.templateId ?? ''), values);
        return new ReportableAd(addBeacons(given, this.config.publicUrl, token, reporting), creativeId, durationMs);
      }),
    );
  }
}

import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { addBeacons, beaconUrl, BREAK_SLOT } from '#domain/beacons';
import type { Channel } from '#domain/channels';
import type { Decision } from '#domain/decisions';
import { type Asset, buildAssetList, type Pod } from '#formats/hls';
import { compileText, hole, joinAd } from '#formats/vast';
import { Config } from '#platform/config';
import { DecisionReader, TemplateReader } from '#shared/read-models';
import type { FixedPod } from '../pods/fixed-pod';
import { PodLocator } from '../reporting/pod-locator';
import { ShownAd } from '../reporting/shown-ads';
import { InterstitialPlaylists } from './interstitial-playlists';
import { signallingOf } from './signalling';

const CACHE_CHARACTERS = 16 * 2 ** 20;

/** Each ad is an asset, and all of the slate is one more. */
export function clipsOfAsset(channel: Channel, pod: FixedPod, index: number): Pod {
  const adCount = pod.record.ads.length;
  return index <= adCount ? pod.clips(channel).slice(index, index === adCount ? undefined : index + 1) : [];
}

/** The strings in which the lists of two viewers with the same ads differ. */
interface Personal {
  sessionId: string;
  breakToken: string;
  ads: { creativeId: string; token: string; values: string[] }[];
}

function stringsOf({ sessionId, breakToken, ads }: Personal): string[] {
  const strings = [sessionId, breakToken];
  for (const { creativeId, token, values } of ads) strings.push(creativeId, token, ...values);
  return strings;
}

/** A hole for each string, numbered as `stringsOf` lists them. */
function holesFor({ ads }: Personal): Personal {
  let count = 0;
  const next = (): string => hole(count++);
  return {
    sessionId: next(),
    breakToken: next(),
    ads: ads.map(({ values }) => ({ creativeId: next(), token: next(), values: values.map(next) })),
  };
}

const escapeForJson = (text: string): string => JSON.stringify(text).slice(1, -1);

/** Writes a pod as an asset list. Viewers with the same ads share one compiled text, and cost little more than a join. */
@Injectable()
export class AssetListRenderer {
  private readonly compiled = new LRUCache<string, (values: string[]) => string>({ maxSize: CACHE_CHARACTERS });

  constructor(
    private readonly config: Config,
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly locator: PodLocator,
    private readonly playlists: InterstitialPlaylists,
  ) {}

  async render(channel: Channel, pod: FixedPod): Promise<string> {
    const { ads, slateMs } = pod.record;
    const decision = ads.length > 0 ? await this.decisions.madeAt(pod, pod.record.decision?.decidedMs) : undefined;
    const personal = this.personalOf(pod, decision);
    const adKeys = ads.map(({ slot, durationMs }) => `${decision?.slots[slot]?.templateId}/${durationMs}`);
    const key = `${channel.id}/${pod.breakKey}/${decision?.reporting}/${slateMs}/${adKeys.join()}`;
    let fill = this.compiled.get(key);
    if (!fill) {
      const text = await this.write(channel, pod, decision, holesFor(personal));
      this.compiled.set(key, (fill = compileText(text)), { size: key.length + text.length });
    }
    return fill(stringsOf(personal).map(escapeForJson));
  }

  /** It has no ads once the decision has been erased. */
  private personalOf(pod: FixedPod, decision: Decision | undefined): Personal {
    const ads = (decision ? pod.record.ads : []).map(({ slot, creativeId }) => {
      return { creativeId, token: this.locator.tokenOf(pod, slot), values: decision?.values[slot] ?? [] };
    });
    return { sessionId: pod.sessionId, breakToken: this.locator.tokenOf(pod, BREAK_SLOT), ads };
  }

  private async write(channel: Channel, pod: FixedPod, decision: Decision | undefined, personal: Personal) {
    const { ads, slateMs } = pod.record;
    const folder = `${this.playlists.breakFolderOf(channel, pod.breakKey)}/${personal.sessionId}`;
    const shown = decision ? await this.shownAds(pod, decision, personal) : [];
    const assets = shown.map((ad, index): Asset => {
      return { uri: `${folder}/${index}/index.m3u8`, durationMs: ad.durationMs, ad: signallingOf(ad) };
    });
    if (clipsOfAsset(channel, pod, ads.length).length > 0) {
      assets.push({ uri: `${folder}/${ads.length}/index.m3u8`, durationMs: slateMs });
    }
    const tracking = [
      { type: 'podStart', urls: [beaconUrl(this.config.publicUrl, personal.breakToken, 'breakStart')] },
      { type: 'podEnd', urls: [beaconUrl(this.config.publicUrl, personal.breakToken, 'breakEnd')] },
    ];
    return JSON.stringify(buildAssetList(assets, tracking));
  }

  private shownAds({ record }: FixedPod, { sessionId, slots, reporting }: Decision, { ads }: Personal) {
    return Promise.all(
      record.ads.map(async ({ slot, durationMs }, index) => {
        const { creativeId, token, values } = ads[index] as Personal['ads'][number];
        const given = joinAd(await this.templates.template(sessionId, slots[slot]?.templateId ?? ''), values);
        return new ShownAd(addBeacons(given, this.config.publicUrl, token, reporting), creativeId, durationMs);
      }),
    );
  }
}

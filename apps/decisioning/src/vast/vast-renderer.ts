import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { addBeacons, BEACON_LIFE_MS, BeaconSigner } from '#domain/beacons';
import type { Decision } from '#domain/decisions';
import {
  compileAd,
  deriveAdServingId,
  placeholderFor,
  type RenderAd,
  vastDocument,
  type VastVersion,
} from '#formats/vast';
import { Config } from '#platform/config';
import { toUtf8, type Utf8 } from '#platform/http';
import { TemplateReader } from '#shared/read-models';

/**
 * An ad's template, compiled for one VAST version and one kind of reporting. `render` takes the viewer's own values,
 * then the beacon token, and then the `AdServingId` if the ad came without one.
 */
interface CompiledAd {
  render: RenderAd;
  needsServingId: boolean;
}

type CompiledVariants = Record<Decision['reporting'], Partial<Record<VastVersion, CompiledAd>>>;

const templateIdOf = ({ slots }: Decision, slotIndex: number): string => slots[slotIndex]?.templateId ?? '';

/** Writes a stored decision as VAST. Each template is compiled once, so a viewer costs little more than a join. */
@Injectable()
export class VastRenderer {
  private readonly compiled = new LRUCache<string, CompiledVariants>({ max: 2_000 });

  constructor(
    private readonly config: Config,
    private readonly templates: TemplateReader,
    private readonly signer: BeaconSigner,
  ) {}

  /**
   * Returns the same bytes on every replica. For speed, it returns no promise once the pod's templates are compiled.
   */
  render(decision: Decision, slotIndexes: number[], version: VastVersion): Utf8 | Promise<Utf8> {
    const compiledAds: CompiledAd[] = [];
    for (const slotIndex of slotIndexes) {
      const compiledAd = this.compiled.get(templateIdOf(decision, slotIndex))?.[decision.reporting][version];
      if (!compiledAd) return this.compileAndWrite(decision, slotIndexes, version);
      compiledAds.push(compiledAd);
    }
    return this.write(decision, slotIndexes, compiledAds, version);
  }

  private write(decision: Decision, slotIndexes: number[], compiledAds: CompiledAd[], version: VastVersion): Utf8 {
    const { sessionId, breakKey, decidedMs, values } = decision;
    const ads = slotIndexes.map((slotIndex, place) => {
      const token = this.signer.sign(
        { kind: 'slot', sessionId, breakKey, slot: slotIndex },
        decidedMs + BEACON_LIFE_MS,
      );
      const { render, needsServingId } = compiledAds[place] as CompiledAd;
      return render(
        [...(values[slotIndex] ?? []), token, needsServingId ? deriveAdServingId(decision, slotIndex) : ''],
        place + 1,
      );
    });
    return vastDocument(ads, version) as Utf8;
  }

  private async compileAndWrite(decision: Decision, slotIndexes: number[], version: VastVersion): Promise<Utf8> {
    const compiledAds = await Promise.all(slotIndexes.map((slotIndex) => this.compile(decision, slotIndex, version)));
    return this.write(decision, slotIndexes, compiledAds, version);
  }

  private async compile(decision: Decision, slotIndex: number, version: VastVersion): Promise<CompiledAd> {
    const { sessionId, reporting, values } = decision;
    const templateId = templateIdOf(decision, slotIndex);
    const template = await this.templates.template(sessionId, templateId);
    // In a rush, many requests wait for the template together, and the first to resume compiles it.
    const compiledAds = this.compiled.get(templateId) ?? { client: {}, server: {} };
    this.compiled.set(templateId, compiledAds);
    const known = compiledAds[reporting][version];
    if (known) return known;
    const tokenAt = values[slotIndex]?.length ?? 0;
    const ad = addBeacons(template, this.config.publicUrl, placeholderFor(tokenAt), reporting, version);
    const needsServingId = version >= '4.1' && ad.adServingId === undefined;
    const render = compileAd(
      needsServingId ? { ...ad, adServingId: placeholderFor(tokenAt + 1) } : ad,
      version,
      toUtf8,
    );
    return (compiledAds[reporting][version] = { render, needsServingId });
  }
}

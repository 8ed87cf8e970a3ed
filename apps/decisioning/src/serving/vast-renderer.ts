import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { BeaconSigner } from '#beacons';
import { Config } from '#config';
import { BEACON_LIFE_MS, type Decision, TemplateReader } from '#readers';
import { compileAd, hole, type RenderAd, vastDocument, type VastVersion } from '#vast';
import { withOurBeacons } from '#serving';

/** Writes a stored decision as VAST. Each template is compiled once, so a viewer costs little more than a join. */
@Injectable()
export class VastRenderer {
  private readonly compiled = new LRUCache<string, RenderAd>({ max: 2_000 });

  constructor(
    private readonly config: Config,
    private readonly templates: TemplateReader,
    private readonly signer: BeaconSigner,
  ) {}

  /** The same bytes on every replica. */
  async render(decision: Decision, slots: number[], version: VastVersion): Promise<string> {
    const { sessionId, breakKey, decidedMs, reporting } = decision;
    const ads: string[] = [];
    for (const slot of slots) {
      const key = `${decision.slots[slot]?.templateId}/${version}/${reporting}`;
      const render = this.compiled.get(key) ?? (await this.compile(key, decision, slot, version));
      const token = this.signer.sign({ kind: 'slot', sessionId, breakKey, slot }, decidedMs + BEACON_LIFE_MS);
      ads.push(render([...(decision.values[slot] ?? []), token], ads.length + 1));
    }
    return vastDocument(ads, version);
  }

  private async compile(key: string, decision: Decision, slot: number, version: VastVersion): Promise<RenderAd> {
    const template = await this.templates.template(decision.sessionId, decision.slots[slot]?.templateId ?? '');
    // A rush waits for the template together, and the first to wake does the work.
    let render = this.compiled.get(key);
    if (!render) {
      const tokenHole = hole(decision.values[slot]?.length ?? 0);
      render = compileAd(withOurBeacons(template, this.config.publicUrl, tokenHole, decision.reporting), version);
      this.compiled.set(key, render);
    }
    return render;
  }
}

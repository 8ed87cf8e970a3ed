import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { BeaconSigner } from '#beacons';
import { Config } from '#config';
import { type Utf8, utf8Of } from '#http';
import { BEACON_LIFE_MS, type Decision, TemplateReader } from '#readers';
import { withOurBeacons } from '#serving';
import { compileAd, hole, type RenderAd, vastDocument, type VastVersion } from '#vast';

type Forms = Record<Decision['reporting'], Partial<Record<VastVersion, RenderAd>>>;

const templateIdOf = ({ slots }: Decision, slot: number): string => slots[slot]?.templateId ?? '';

/** Writes a stored decision as VAST. Each template is compiled once, so a viewer costs little more than a join. */
@Injectable()
export class VastRenderer {
  private readonly compiled = new LRUCache<string, Forms>({ max: 2_000 });

  constructor(
    private readonly config: Config,
    private readonly templates: TemplateReader,
    private readonly signer: BeaconSigner,
  ) {}

  /** The same bytes on every replica. Not a promise once the pod's templates have been compiled. */
  render(decision: Decision, slots: number[], version: VastVersion): Utf8 | Promise<Utf8> {
    const renders: RenderAd[] = [];
    for (const slot of slots) {
      const render = this.compiled.get(templateIdOf(decision, slot))?.[decision.reporting][version];
      if (!render) return this.compileAndWrite(decision, slots, version);
      renders.push(render);
    }
    return this.write(decision, slots, renders, version);
  }

  private write(decision: Decision, slots: number[], renders: RenderAd[], version: VastVersion): Utf8 {
    const { sessionId, breakKey, decidedMs, values } = decision;
    const ads = slots.map((slot, place) => {
      const token = this.signer.sign({ kind: 'slot', sessionId, breakKey, slot }, decidedMs + BEACON_LIFE_MS);
      return (renders[place] as RenderAd)([...(values[slot] ?? []), token], place + 1);
    });
    return vastDocument(ads, version) as Utf8;
  }

  private async compileAndWrite(decision: Decision, slots: number[], version: VastVersion): Promise<Utf8> {
    const renders = await Promise.all(slots.map((slot) => this.compile(decision, slot, version)));
    return this.write(decision, slots, renders, version);
  }

  private async compile(decision: Decision, slot: number, version: VastVersion): Promise<RenderAd> {
    const { sessionId, reporting, values } = decision;
    const templateId = templateIdOf(decision, slot);
    const template = await this.templates.template(sessionId, templateId);
    // A rush waits for the template together, and the first to wake does the work.
    const forms = this.compiled.get(templateId) ?? { client: {}, server: {} };
    this.compiled.set(templateId, forms);
    const tokenHole = hole(values[slot]?.length ?? 0);
    return (forms[reporting][version] ??= compileAd(
      withOurBeacons(template, this.config.publicUrl, tokenHole, reporting),
      version,
      utf8Of,
    ));
  }
}

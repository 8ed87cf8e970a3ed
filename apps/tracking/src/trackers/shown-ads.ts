import { Injectable } from '@nestjs/common';
import { deviceHeaders, judgeConsent, restrictViewer, viewerMacros } from '#privacy';
import { type DecisionKey, DecisionReader, SessionReader, TemplateReader } from '#readers';
import { type Ad, linearOf, type MacroContext } from '#vast';

/** An ad as one viewer was given it, and what its advertiser may learn of that viewer. */
export interface ShownAd {
  ad: Ad;
  durationMs: number;
  headers: Record<string, string>;
  context: Omit<MacroContext, 'nowMs' | 'random'>;
}

@Injectable()
export class ShownAds {
  constructor(
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly sessions: SessionReader,
  ) {}

  /** Nothing once the viewer's data has expired or been erased. */
  async find(key: DecisionKey, slot: number): Promise<ShownAd | undefined> {
    const [decision, session] = await Promise.all([this.decisions.get(key), this.sessions.get(key.sessionId)]);
    const durationMs = decision?.slots[slot]?.durationMs;
    if (!decision || !session || durationMs === undefined) return undefined;
    const ad = await this.templates.ad(decision, slot);
    const { privacy, params } = session;
    const device = restrictViewer(session.device, judgeConsent(privacy, { country: session.device.country }));
    const context = {
      params,
      referer: params.referer,
      appBundle: params.app_bundle,
      ...viewerMacros(device, privacy),
      breakDurationMs: decision.breakMs,
      podSequence: slot < decision.podLength ? slot + 1 : undefined,
      assetUrl: linearOf(ad)?.mediaFiles[0]?.url,
    };
    return { ad, durationMs, headers: deviceHeaders(device), context };
  }
}

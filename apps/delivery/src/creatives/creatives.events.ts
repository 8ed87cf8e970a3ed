import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { logger } from '#platform/telemetry';
import { CreativeWarmer } from './creative-warmer';

const log = logger('creatives');

/** Starts packaging the ads of each new decision. */
@Controller()
export class CreativesEvents {
  constructor(private readonly warmer: CreativeWarmer) {}

  /** The work is not awaited, and a failure loses nothing: the next decision, or giving the pod, tries again. */
  @OnEvents('decision.made', { group: 'delivery' })
  decisionMade(events: Envelope<'decision.made'>[]): void {
    for (const event of events.filter(({ data }) => data.media)) {
      this.warmer.warm(event).catch((err: unknown) => log.debug({ err }, 'could not warm the creative cache'));
    }
  }
}

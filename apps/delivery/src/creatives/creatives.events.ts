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

  /** Nothing waits for it, and nothing is lost if it fails: the next decision, or the pod itself, asks again. */
  @OnEvents('decision.made', { group: 'delivery' })
  decisionMade(events: Envelope<'decision.made'>[]): void {
    for (const event of events.filter(({ data }) => data.media)) {
      this.warmer.warm(event).catch((err: unknown) => log.debug({ err }, 'could not warm the creative cache'));
    }
  }
}

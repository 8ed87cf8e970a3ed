import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { ErasureService } from './erasure.service';

/** Receives the sessions whose data must be erased. */
@Controller()
export class ErasureEvents {
  constructor(private readonly erasure: ErasureService) {}

  @OnEvents('viewer.erased', { group: 'tracking', maxBatch: 100 })
  viewerErased(events: Envelope<'viewer.erased'>[]): Promise<void> {
    return this.erasure.erase(events.map(({ data }) => data.sessionId));
  }
}

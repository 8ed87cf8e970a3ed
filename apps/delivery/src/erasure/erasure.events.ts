import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { ErasureService } from './erasure.service';

const sessionIdsOf = (events: Envelope<'viewer.erased'>[]): string[] => events.map(({ data }) => data.sessionId);

/** Handles a viewer's erasure: one replica deletes the rows, and every replica clears its caches. */
@Controller()
export class ErasureEvents {
  constructor(private readonly erasure: ErasureService) {}

  @OnEvents('viewer.erased', { group: 'delivery' })
  erase(events: Envelope<'viewer.erased'>[]): Promise<void> {
    return this.erasure.erase(sessionIdsOf(events));
  }

  @OnEvents('viewer.erased', { group: 'delivery-caches', broadcast: true })
  forget(events: Envelope<'viewer.erased'>[]): void {
    this.erasure.forget(sessionIdsOf(events));
  }
}

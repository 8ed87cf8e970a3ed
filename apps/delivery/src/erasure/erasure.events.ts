import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { parseSessionId } from '#domain/sessions';
import { OnEvents } from '#platform/bus';
import { Database } from '#platform/database';
import { PodsService } from '../pods/pods.service';
import { JoinPointService } from '../viewers/join-point.service';

@Controller()
export class ErasureEvents {
  constructor(
    private readonly database: Database,
    private readonly joins: JoinPointService,
    private readonly pods: PodsService,
  ) {}

  @OnEvents('viewer.erased', { group: 'delivery' })
  async erase(events: Envelope<'viewer.erased'>[]): Promise<void> {
    this.forget(events);
    for (const { day, id: sessionId } of events.flatMap(({ data }) => parseSessionId(data.sessionId) ?? [])) {
      const where = { day, sessionId };
      await this.database.hlsViewer.deleteMany({ where });
      await this.database.givenPod.deleteMany({ where });
      await this.database.hlsVerification.deleteMany({ where });
    }
    // Again, for whatever was read back in the meantime.
    this.forget(events);
  }

  @OnEvents('viewer.erased', { group: 'delivery-caches', broadcast: true })
  forget(events: Envelope<'viewer.erased'>[]): void {
    for (const { data } of events) {
      this.joins.forget(data.sessionId);
      this.pods.forget(data.sessionId);
    }
  }
}

import { Injectable } from '@nestjs/common';
import { parseSessionId } from '#domain/sessions';
import { PodsService } from '../pods/pods.service';
import { JoinPointService } from '../viewers/join-point.service';
import { ErasureRepository } from './erasure.repository';

/** Removes what this service holds about viewers, from the database and from memory. */
@Injectable()
export class ErasureService {
  constructor(
    private readonly repository: ErasureRepository,
    private readonly joinPoints: JoinPointService,
    private readonly pods: PodsService,
  ) {}

  async erase(sessionIds: string[]): Promise<void> {
    this.forget(sessionIds);
    for (const session of sessionIds.flatMap((id) => parseSessionId(id) ?? [])) {
      await this.repository.deleteViewer(session);
    }
    // A request may have read the rows back into the caches before they were deleted.
    this.forget(sessionIds);
  }

  /** Drops the viewers from this replica's caches. */
  forget(sessionIds: string[]): void {
    for (const sessionId of sessionIds) {
      this.joinPoints.forget(sessionId);
      this.pods.forget(sessionId);
    }
  }
}

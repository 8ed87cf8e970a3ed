import { Injectable } from '@nestjs/common';
import type { SessionRef } from '#domain/sessions';
import { Database } from '#platform/database';

/** Deletes a viewer's rows from every table in which this service writes them. */
@Injectable()
export class ErasureRepository {
  constructor(private readonly database: Database) {}

  async deleteViewer({ day, id: sessionId }: SessionRef): Promise<void> {
    const where = { day, sessionId };
    await this.database.hlsViewer.deleteMany({ where });
    await this.database.givenPod.deleteMany({ where });
    await this.database.hlsVerification.deleteMany({ where });
  }
}

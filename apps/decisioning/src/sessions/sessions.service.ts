import { Injectable } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import { MAX_SESSION_MS, newSessionId, parseSessionId, type SessionRef } from '#beacons';
import type { Channel } from '#channels';
import { ApiError, Overload } from '#http';
import { type Session, SessionReader, type Viewer } from '#readers';
import { counter } from '#telemetry';
import { dayOf } from '#units';
import { SessionRepository } from './session.repository';

const opened = counter('sessions_opened_total', 'Viewer sessions opened.');

const OPEN_BUDGET_MS = 1_000;

export const unknownSession = (): ApiError =>
  new ApiError('NOT_FOUND', 'The session is unknown or has expired; open a new one');

export function sessionRefOf(id: string): SessionRef {
  const ref = parseSessionId(id);
  if (!ref) throw unknownSession();
  return ref;
}

@Injectable()
export class SessionsService {
  constructor(
    private readonly repository: SessionRepository,
    private readonly reader: SessionReader,
    private readonly overload: Overload,
  ) {}

  /** With `prefetch` false the session never joins the audience, as suits one that serves a single request. */
  async open(channel: Channel, viewer: Viewer, { prefetch = true } = {}): Promise<Session> {
    const createdMs = Date.now();
    const ref = {
      id: newSessionId(channel.id, createdMs, randomBytes(16)),
      channelId: channel.id,
      day: dayOf(createdMs),
    };
    await this.overload.admit(OPEN_BUDGET_MS, () => this.repository.insert({ viewer, prefetch, createdMs, ...ref }));
    opened.inc();
    return { createdMs, ...ref, ...viewer };
  }

  /** A session that may still be given new pods, or a 404. */
  async live(id: string): Promise<Session> {
    const session = await this.reader.get(id);
    if (!session || Date.now() - session.createdMs > MAX_SESSION_MS) throw unknownSession();
    return session;
  }

  async end(id: string): Promise<void> {
    await this.repository.end(await this.live(id));
  }
}

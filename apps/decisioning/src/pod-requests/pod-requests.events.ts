import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { parseSessionId, type Viewer } from '#domain/sessions';
import { guessDeviceType } from '#formats/privacy';
import { OnEvents, PermanentEventError } from '#platform/bus';
import { ApiError } from '#platform/http';
import { targetedViewer } from '#shared/playback';
import { SessionReader } from '#shared/read-models';
import { SessionRepository } from '../sessions/session.repository';
import { PodRequestsService } from './pod-requests.service';

/** By then the viewer has been given the origin's content, and an auction would sell what nobody can see. */
const STALE_REQUEST_MS = 20_000;

function requestedViewer({ params, device, originParams }: Envelope<'session.requested'>['data']): Viewer {
  try {
    const viewer = targetedViewer(params, 'params');
    const known = { ...device, ...viewer.device };
    return { ...viewer, device: { type: guessDeviceType(known.ua), ...known }, reporting: 'server', originParams };
  } catch (cause) {
    throw cause instanceof ApiError ? new PermanentEventError(cause.message, { cause }) : cause;
  }
}

@Controller()
export class PodRequestsEvents {
  constructor(
    private readonly pods: PodRequestsService,
    private readonly sessions: SessionReader,
    private readonly repository: SessionRepository,
  ) {}

  /** An `airing` request is for the breaks service. One for the pod follows it, once the break has a key. */
  @OnEvents('pod.requested', { group: 'decisioning', concurrency: 32 })
  async podRequested(events: Envelope<'pod.requested'>[]): Promise<void> {
    const requests = events.flatMap(({ timeMs, data: { breakKey, ...request } }) =>
      breakKey === undefined || request.airing || Date.now() - timeMs > STALE_REQUEST_MS
        ? []
        : { ...request, breakKey },
    );
    await Promise.all(
      requests.map(async (request) => {
        const session = await this.sessions.current(request.sessionId);
        if (session) await this.pods.decide(request, session);
      }),
    );
  }

  @OnEvents('session.requested', { group: 'decisioning', concurrency: 4 })
  async sessionRequested(events: Envelope<'session.requested'>[]): Promise<void> {
    await Promise.all(
      events.map(async ({ timeMs, data }) => {
        const ref = parseSessionId(data.sessionId);
        if (!ref) throw new PermanentEventError('sessionId is not the id of a session');
        await this.repository.insert({ ...ref, viewer: requestedViewer(data), prefetch: true, createdMs: timeMs });
      }),
    );
  }

  @OnEvents('session.seen', { group: 'decisioning', maxBatch: 1 })
  async sessionSeen(events: Envelope<'session.seen'>[]): Promise<void> {
    for (const { data } of events) await this.repository.markSeen(data.sessionIds);
  }
}

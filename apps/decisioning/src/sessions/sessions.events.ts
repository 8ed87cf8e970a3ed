import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { parseSessionId, type Viewer } from '#domain/sessions';
import { guessDeviceType } from '#formats/privacy';
import { OnEvents, PermanentEventError } from '#platform/bus';
import { ApiError } from '#platform/http';
import { parseViewerParams } from '#shared/playback';
import { SessionActivityRecorder } from './session-activity-recorder';
import { SessionsService } from './sessions.service';

function parseViewer({ params, device, originParams }: Envelope<'session.requested'>['data']): Viewer {
  try {
    const viewer = parseViewerParams(params, 'params');
    const known = { ...device, ...viewer.device };
    return { ...viewer, device: { type: guessDeviceType(known.ua), ...known }, reporting: 'server', originParams };
  } catch (cause) {
    throw cause instanceof ApiError ? new PermanentEventError(cause.message, { cause }) : cause;
  }
}

/** Receives what the delivery service learns of sessions, since only this service writes them. */
@Controller()
export class SessionsEvents {
  constructor(
    private readonly sessions: SessionsService,
    private readonly activity: SessionActivityRecorder,
  ) {}

  @OnEvents('session.requested', { group: 'decisioning', concurrency: 4 })
  async sessionRequested(events: Envelope<'session.requested'>[]): Promise<void> {
    await Promise.all(
      events.map(async ({ timeMs, data }) => {
        const ref = parseSessionId(data.sessionId);
        if (!ref) throw new PermanentEventError('sessionId is not the id of a session');
        await this.sessions.openRequested(ref, parseViewer(data), timeMs);
      }),
    );
  }

  @OnEvents('session.seen', { group: 'decisioning', maxBatch: 1 })
  async sessionSeen(events: Envelope<'session.seen'>[]): Promise<void> {
    for (const { data } of events) await this.activity.markSeenNow(data.sessionIds);
  }
}

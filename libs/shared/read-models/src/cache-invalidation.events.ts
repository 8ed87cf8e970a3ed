import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { BreakReader } from './break-reader';
import { ChannelReader } from './channel-reader';
import { DecisionReader } from './decision-reader';
import { SessionReader } from './session-reader';

const EVERY_REPLICA = { group: 'readers', broadcast: true };

/** Drops rows from this replica's caches when the service that writes them says that they have changed. */
@Controller()
export class CacheInvalidationEvents {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly sessions: SessionReader,
    private readonly decisions: DecisionReader,
  ) {}

  @OnEvents('channel.changed', EVERY_REPLICA)
  channelChanged(events: Envelope<'channel.changed'>[]): void {
    for (const { data } of events) this.channels.forget(data.channelId);
  }

  @OnEvents('break.changed', EVERY_REPLICA)
  breakChanged(events: Envelope<'break.changed'>[]): void {
    for (const { data } of events) this.breaks.forget(data);
  }

  @OnEvents('decisions.replaced', EVERY_REPLICA)
  decisionsReplaced(events: Envelope<'decisions.replaced'>[]): void {
    for (const { breakKey, sessionIds } of events.map(({ data }) => data)) {
      for (const sessionId of sessionIds) this.decisions.forget({ sessionId, breakKey });
    }
  }

  @OnEvents('viewer.erased', EVERY_REPLICA)
  viewerErased(events: Envelope<'viewer.erased'>[]): void {
    const sessionIds = new Set(events.map(({ data }) => data.sessionId));
    for (const id of sessionIds) this.sessions.forget(id);
    this.decisions.forgetSessions(sessionIds);
  }
}

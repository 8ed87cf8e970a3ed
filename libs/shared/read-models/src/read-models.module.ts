import { Controller, Module } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { AudienceReader } from './audience-reader';
import { BreakReader } from './break-reader';
import { CampaignReader } from './campaign-reader';
import { ChannelReader } from './channel-reader';
import { DecisionReader } from './decision-reader';
import { HoldBackReader } from './hold-back-reader';
import { RateReader } from './rate-reader';
import { SeenReader } from './seen-reader';
import { SessionReader } from './session-reader';
import { TemplateReader } from './template-reader';

const EVERY_REPLICA = { group: 'readers', broadcast: true };

@Controller()
class InvalidationController {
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

const READERS = [
  AudienceReader,
  CampaignReader,
  ChannelReader,
  BreakReader,
  SessionReader,
  DecisionReader,
  TemplateReader,
  HoldBackReader,
  RateReader,
  SeenReader,
];

/** The only way in which a service reads tables that another writes. */
@Module({ controllers: [InvalidationController], providers: READERS, exports: READERS })
export class ReadModelsModule {}

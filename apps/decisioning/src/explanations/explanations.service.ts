import { Injectable } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import { BREAK_SLOT } from '#domain/beacons';
import { asBreakKey, currentBreak, liveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { adMsOf, contentMsOf, decidedMsOf, type GivenPod, toGivenPod } from '#domain/decisions';
import { slotFactsSchema } from '#domain/events';
import { ApiError, assertNetwork, type Principal, ViewerHandleCodec } from '#platform/http';
import { GivenPodsService } from '#shared/given-pods';
import { unknownSession } from '#shared/playback';
import { BreakReader, ChannelReader, CountedEventReader, DecisionReader } from '#shared/read-models';
import { DecisionRepository } from '../decisions/decision.repository';
import { parseSessionIdOrThrow } from '../sessions/sessions.service';
import type { ExplanationResource, ViewerSample } from './explanations.schemas';

const SAMPLE_SIZE = 6;

function describeGivenPod(pod: GivenPod): ExplanationResource['given'] {
  const { format, breakMs, slateMs, leftOut, fallback, fixedMs } = pod;
  const ads = pod.ads.map(({ slot, creativeId, durationMs }) => ({ slot, creativeId, durationMs }));
  const giveTime = new Date(fixedMs).toISOString();
  return { format, giveTime, breakMs, ads, adMs: adMsOf(pod), slateMs, contentMs: contentMsOf(pod), leftOut, fallback };
}

/** Joins a stored decision and its explanation with the given pod and the events that tracking has counted. */
@Injectable()
export class ExplanationsService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly decisions: DecisionReader,
    private readonly repository: DecisionRepository,
    private readonly handles: ViewerHandleCodec,
    private readonly given: GivenPodsService,
    private readonly countedEvents: CountedEventReader,
  ) {}

  async explain(sessionIdOrHandle: string, adBreakId: string, caller: Principal): Promise<ExplanationResource> {
    const sessionId = this.handles.toSessionId(sessionIdOrHandle);
    const ref = parseSessionIdOrThrow(sessionId);
    const channel = await this.channels.byId(ref.channelId);
    if (!channel) throw unknownSession();
    assertNetwork(caller, channel.network);

    const liveBreak =
      adBreakId === 'current'
        ? currentBreak(await this.breaks.recent(channel.id), Date.now(), channel.settings)
        : await this.breaks.namedEvenIfDeleted(channel.id, adBreakId);
    // Rolls and ad tags are asked for by their own keys.
    const breakKey = liveBreak ? liveBreakKey(liveBreak) : asBreakKey(adBreakId);
    const [pods, events] = await Promise.all([this.given.ofSession(ref), this.countedEvents.events(ref, breakKey)]);
    const stored = pods.get(breakKey);
    const decision = await this.decisions.madeAt({ sessionId, breakKey }, stored && decidedMsOf(stored.first));
    const explanation = decision && (await this.repository.findExplanation(ref, breakKey));
    if (!decision || !explanation) {
      throw new ApiError('NOT_FOUND', `This session has no decision for the break ${adBreakId}`);
    }

    return this.handles.maskViewerResponse(sessionIdOrHandle, caller, {
      sessionId,
      adBreakId: liveBreak?.adBreakId ?? adBreakId,
      timing: decision.timing,
      decideTime: new Date(decision.decidedMs).toISOString(),
      currency: decision.currency,
      requestedMs: decision.targetMs,
      podTemplate: decision.podTemplate,
      pod: decision.slots.slice(0, decision.podLength).map((slot) => slotFactsSchema.parse(slot)),
      given: stored && describeGivenPod(toGivenPod(stored, decision)),
      seen: [...groupBy(events, ({ slot }) => slot)]
        .filter(([slot]) => slot !== BREAK_SLOT)
        .map(([slot, own]) => ({ slot, events: own.map(({ name }) => name) })),
      ...explanation,
    });
  }

  async sampleViewers(channel: Channel, adBreakId: string, caller: Principal): Promise<ViewerSample> {
    const liveBreak = await this.breaks.required(channel.id, adBreakId);
    const rows = await this.repository.sample(liveBreak, SAMPLE_SIZE);
    return {
      viewers: rows.map(({ sessionId, decidedAt }) => ({
        sessionId: this.handles.nameFor(caller, sessionId),
        decideTime: decidedAt.toISOString(),
      })),
    };
  }
}

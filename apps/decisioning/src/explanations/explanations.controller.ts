import { Controller, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import { groupBy } from '#basics/collections';
import { BREAK_SLOT } from '#domain/beacons';
import { asBreakKey, currentBreak, liveBreakKey } from '#domain/breaks';
import { adMsOf, contentMsOf, decidedMsOf, type GivenPod, givenPodSchema, toGivenPod } from '#domain/decisions';
import { slotFactsSchema } from '#domain/events';
import { ApiError, assertNetwork, Caller, type Principal, Route, ViewerHandles } from '#platform/http';
import { GivenPodsService } from '#shared/given-pods';
import { BreakReader, ChannelReader, DecisionReader, SeenReader } from '#shared/read-models';
import { DecisionRepository } from '../decisions/decision.repository';
import { storedExplanationSchema } from '../decisions/explanation';
import { requireSessionRef, unknownSession } from '../sessions/sessions.service';

const explanationSchema = storedExplanationSchema.extend({
  sessionId: z.string().describe('For a key below admin, the id or handle that the path gave.'),
  adBreakId: z.string(),
  timing: z.enum(['prefetched', 'justInTime']),
  decideTime: z.iso.datetime(),
  currency: z.string(),
  requestedMs: z.number().describe('The time that the pod was to fill.'),
  podTemplate: z.string().optional(),
  pod: z.array(slotFactsSchema).describe('As decided, in playing order, each ad at the price that it is billed.'),
  given: givenPodSchema
    .omit({ fixedMs: true, decision: true })
    .extend({ giveTime: z.iso.datetime(), adMs: z.number(), contentMs: z.number() })
    .optional()
    .describe('What the viewer was given. Absent until they have asked.'),
  seen: z
    .array(z.object({ slot: z.int(), events: z.array(z.string()) }))
    .describe('The events that have been counted, for each ad that has any.'),
});

function describeGiven(pod: GivenPod): z.output<typeof explanationSchema>['given'] {
  const { format, breakMs, slateMs, leftOut, fallback, fixedMs } = pod;
  const ads = pod.ads.map(({ slot, creativeId, durationMs }) => ({ slot, creativeId, durationMs }));
  const giveTime = new Date(fixedMs).toISOString();
  return { format, giveTime, breakMs, ads, adMs: adMsOf(pod), slateMs, contentMs: contentMsOf(pod), leftOut, fallback };
}

@Controller('v1/sessions/:sessionId/breaks/:adBreakId')
export class ExplanationsController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly decisions: DecisionReader,
    private readonly repository: DecisionRepository,
    private readonly handles: ViewerHandles,
    private readonly given: GivenPodsService,
    private readonly seen: SeenReader,
  ) {}

  @Get('explanation')
  @Route({
    access: 'reader',
    summary:
      "A viewer's pod as decided, given and seen, every candidate and why it won or lost, and how each source answered",
    description: 'sessionId may be a handle from the sample of viewers.',
    response: explanationSchema,
  })
  async explain(
    @Param() { sessionId: name, adBreakId }: { sessionId: string; adBreakId: string },
    @Caller() caller: Principal,
  ): Promise<z.output<typeof explanationSchema>> {
    const sessionId = this.handles.sessionIdOf(name);
    const ref = requireSessionRef(sessionId);
    const channel = await this.channels.byId(ref.channelId);
    if (!channel) throw unknownSession();
    assertNetwork(caller, channel.network);

    const liveBreak =
      adBreakId === 'current'
        ? currentBreak(await this.breaks.recent(channel.id), Date.now(), channel.settings)
        : await this.breaks.namedEvenIfDeleted(channel.id, adBreakId);
    // Rolls and ad tags are asked for by their own keys.
    const breakKey = liveBreak ? liveBreakKey(liveBreak) : asBreakKey(adBreakId);
    const [pods, events] = await Promise.all([this.given.ofSession(ref), this.seen.events(ref, breakKey)]);
    const stored = pods.get(breakKey);
    const decision = await this.decisions.madeAt({ sessionId, breakKey }, stored && decidedMsOf(stored.first));
    const explanation = decision && (await this.repository.explanation(ref, breakKey));
    if (!decision || !explanation)
      throw new ApiError('NOT_FOUND', `This session has no decision for the break ${adBreakId}`);

    return this.handles.answerAbout(name, caller, {
      sessionId,
      adBreakId: liveBreak?.adBreakId ?? adBreakId,
      timing: decision.timing,
      decideTime: new Date(decision.decidedMs).toISOString(),
      currency: decision.currency,
      requestedMs: decision.targetMs,
      podTemplate: decision.podTemplate,
      pod: decision.slots.slice(0, decision.podLength).map((slot) => slotFactsSchema.parse(slot)),
      given: stored && describeGiven(toGivenPod(stored, decision)),
      seen: [...groupBy(events, ({ slot }) => slot)]
        .filter(([slot]) => slot !== BREAK_SLOT)
        .map(([slot, own]) => ({ slot, events: own.map(({ name }) => name) })),
      ...explanation,
    });
  }
}

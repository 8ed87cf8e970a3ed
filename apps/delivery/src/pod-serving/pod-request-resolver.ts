import { Injectable } from '@nestjs/common';
import { toMs } from '#basics/units';
import { type BreakKey, isCalledOff, type LiveBreak, liveBreakKey, SLATE_BREAK_KEY } from '#domain/breaks';
import { type Channel, listTimedRolls } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import { type Pod, slateClips } from '#formats/hls';
import { readCue } from '#formats/markers';
import { Scte35Error } from '#formats/scte35';
import { ApiError, parseInput } from '#platform/http';
import { verifySignedFields } from '#shared/playback';
import { MediaCache } from '../media/media-cache';
import { podServingProfiles } from '../media/profiles';
import type { GivenHlsPod } from '../pods/given-hls-pod';
import { PodsService } from '../pods/pods.service';
import type { WantedPod } from '../pods/wanted-pod';
import { PresenceReporter } from '../viewers/presence-reporter';
import { requireRecentSessionRef } from '../viewers/session-ref';
import { ViewerSessionService } from '../viewers/viewer-session.service';
import { AiringBreakService } from './airing-break.service';
import { podDurationSchema, type PodName, type PodQuery } from './pod-serving.schemas';

export const PREROLL = 'preroll';
/** Only the roll at the very start is looked for, so the content may be of any length. */
const ANY_LENGTH_MS = 1_000;

/** The pod that a request is answered from. It is all slate if its break could not be found or was called off. */
export interface ResolvedPod {
  session: SessionRef;
  breakKey: BreakKey;
  clips: Pod;
  /** The duration that the request or its token gave. */
  pd?: number;
  warning?: string;
}

const findPreroll = ({ settings }: Channel) =>
  listTimedRolls(settings.schedule, ANY_LENGTH_MS).find(({ position }) => position === 'pre');

/**
 * Checks the request's token, and returns the fields that it vouches for. Returns undefined if no token is checked: a
 * break that was announced early needs none.
 */
function authorize(channel: Channel, { adBreakId, sequence }: PodName, query: PodQuery, known?: LiveBreak) {
  const { 'auth-token': token, pd, cust_params, scte35 } = query;
  const needsNoToken = (known?.origin === 'api' || known?.origin === 'notice') && !(token && channel.settings.hmacKey);
  const request = { ad_break_id: adBreakId, pod_id: sequence?.toString(), pd: pd?.toString(), cust_params, scte35 };
  if (needsNoToken) return undefined;
  const fields = verifySignedFields(channel, token, request);
  const field = (name: string): string | undefined => fields.get(name) || undefined;
  return { pd: field('pd'), scte35: field('scte35'), custParams: field('cust_params') };
}

/** Reads the request's cue. One that cannot be read is dropped with a warning, and the request goes on. */
function checkCue(text?: string): { scte35?: string; warning?: string } {
  try {
    return { scte35: text && readCue(text).scte35 };
  } catch (error) {
    if (!(error instanceof Scte35Error)) throw error;
    return { warning: `The scte35 value was ignored: ${error.message}`.replace(/[^ -~]/g, '?') };
  }
}

/** Returns the pod's clips, or slate if it has none, since the caller has already cut the content away. */
export function clipsOrSlate(channel: Channel, pod: GivenHlsPod): Pod {
  const clips = pod.clips(channel);
  return clips.length > 0 ? clips : slateClips(pod.record.breakMs, podServingProfiles(channel));
}

/** Checks a pod-serving request, and gives the viewer their pod for the break that it names. */
@Injectable()
export class PodRequestResolver {
  constructor(
    private readonly sessions: ViewerSessionService,
    private readonly media: MediaCache,
    private readonly breaks: AiringBreakService,
    private readonly pods: PodsService,
    private readonly presence: PresenceReporter,
  ) {}

  async resolve(channel: Channel, name: PodName, query: PodQuery): Promise<ResolvedPod> {
    const known = await this.breaks.find(channel, name);
    const signed = authorize(channel, name, query, known);
    const session = await this.sessions.requireStored(requireRecentSessionRef(query.stream_id, channel));
    await this.media.requirePackager(channel);
    this.presence.markSeen(channel, session.id);
    const wanted = { channel, session, profiles: podServingProfiles(channel) };
    if (name.adBreakId === PREROLL && !known) return this.resolvePreroll(wanted);

    const pd = query.pd ?? (signed?.pd ? parseInput(podDurationSchema, signed.pd, 'pd') : undefined);
    if (pd === undefined && !channel.settings.delivery.allowDurationless) {
      throw ApiError.invalid([{ field: 'pd', description: 'is required, unless delivery.allowDurationless is set' }]);
    }
    const { scte35, warning } = checkCue(query.scte35 ?? signed?.scte35);
    // A token is refused if the request's pd or cue differs from its own, but it need not name a cue.
    const details = signed
      ? {
          sessionId: session.id,
          signed: true,
          durationMs: pd,
          scte35: signed.scte35 && scte35,
          custParams: signed.custParams,
        }
      : { sessionId: session.id, signed: false };
    const liveBreak = await this.breaks.reportAiring(channel, name, known, details);
    if (!liveBreak || isCalledOff(liveBreak)) {
      const clips = slateClips(pd ?? toMs(channel.settings.cues.defaultDuration), wanted.profiles);
      return { session, breakKey: SLATE_BREAK_KEY, clips, pd, warning };
    }
    const pod = await this.pods.give({
      ...wanted,
      breakKey: liveBreakKey(liveBreak),
      breakMs: pd ?? liveBreak.detectedDurationMs ?? liveBreak.expectedDurationMs,
      withSlate: pd !== undefined,
      podServingRequest: { durationMs: pd, scte35, custParams: query.cust_params ?? signed?.custParams },
    });
    return { session, breakKey: pod.breakKey, clips: clipsOrSlate(channel, pod), pd, warning };
  }

  /** Returns a pod that `resolve` has already given, or throws a 404. */
  async requireGiven(channel: Channel, session: SessionRef, adBreakId: string): Promise<GivenHlsPod> {
    const known = await this.breaks.find(channel, { adBreakId });
    const breakKey = known ? liveBreakKey(known) : adBreakId === PREROLL ? findPreroll(channel)?.key : undefined;
    const pod = breakKey && (await this.pods.find(session, breakKey));
    if (!pod) throw new ApiError('NOT_FOUND', 'The stream has no pod for that break; ask for pod.json first');
    return pod;
  }

  private async resolvePreroll(wanted: Pick<WantedPod, 'channel' | 'session' | 'profiles'>): Promise<ResolvedPod> {
    const { channel, session } = wanted;
    const roll = findPreroll(channel);
    if (!roll) return { session, breakKey: SLATE_BREAK_KEY, clips: [] };
    const pod = await this.pods.give({ ...wanted, breakKey: roll.key, breakMs: roll.durationMs, withSlate: false });
    return { session, breakKey: roll.key, clips: pod.clips(channel) };
  }
}

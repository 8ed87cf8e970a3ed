import { z } from 'zod';
import { type LeftOutReason, leftOutReasonSchema } from '#domain/events';
import type { Decision } from '../decision';

const slotFields = {
  slot: z.int().describe("The ad's number in the decision."),
  creativeId: z.string().describe("The creative's id at its source."),
};

export const givenAdSchema = z.object({
  ...slotFields,
  durationMs: z.number().describe('In HLS as measured, and in VAST as the ad states it.'),
});

export const givenPodSchema = z.object({
  format: z.enum(['vast', 'hls']).describe('The format in which the viewer first asked.'),
  breakMs: z.number().describe('The time that there was to fill.'),
  ads: z.array(givenAdSchema).describe('In playing order, bumpers included.'),
  slateMs: z.number().describe('The slate that follows the ads.'),
  leftOut: z
    .array(z.object({ ...slotFields, reason: leftOutReasonSchema }))
    .describe('The decided ads that were not given, and why.'),
  fallback: z
    .enum(['no_decision', 'missed'])
    .optional()
    .describe("Why the origin's content played: no decision came in time, or the break had passed unasked."),
  fixedMs: z.number(),
  decision: z.object({ decidedMs: z.number(), reporting: z.enum(['client', 'server']) }).optional(),
});

/** The record of what one viewer was given in one break. Reports and explanations follow it. */
export type GivenPod = z.output<typeof givenPodSchema>;

/** A pod as playlists hold it. Each ad has the key of its packaged media. */
export interface HlsPod extends GivenPod {
  format: 'hls';
  ads: (GivenPod['ads'][number] & { key: string })[];
}

/** Format 1 kept only the slot numbers of a pod that was given as VAST. */
interface PinnedPod {
  format: 'vast';
  pinnedSlots: number[];
}

/** A row of `given_pods`. */
export interface StoredGivenPod {
  first: GivenPod | PinnedPod;
  /** `first` itself, or the part of it that was later given as HLS. */
  hls?: HlsPod;
  /** `first` as far as it went, if it was stitched and its break ended early. */
  cut?: GivenPod;
}

export function parseStoredPod({
  pod,
  laterHls,
  cut,
}: Record<'laterHls' | 'cut', string | null> & { pod: string }): StoredGivenPod {
  // Format 1 wrote no `format`.
  const parse = (text: string): StoredGivenPod['first'] => {
    const parsed = JSON.parse(text) as StoredGivenPod['first'];
    parsed.format ??= 'pinnedSlots' in parsed ? 'vast' : 'hls';
    return parsed;
  };
  const first = parse(pod);
  const hls = laterHls === null ? first : parse(laterHls);
  return {
    first,
    hls: hls.format === 'hls' ? (hls as HlsPod) : undefined,
    cut: cut === null ? undefined : (JSON.parse(cut) as GivenPod),
  };
}

export const givenSlots = (pod: StoredGivenPod['first']): number[] =>
  'pinnedSlots' in pod ? pod.pinnedSlots : pod.ads.map(({ slot }) => slot);

/** Which decision the pod was given from, if the record says. */
export const decidedMsOf = (pod: StoredGivenPod['first']): number | undefined =>
  'pinnedSlots' in pod ? undefined : pod.decision?.decidedMs;

export const adMsOf = ({ ads }: GivenPod): number => ads.reduce((sum, { durationMs }) => sum + durationMs, 0);

/** The part of the break that is neither ads nor slate. */
export const contentMsOf = (pod: GivenPod): number => Math.max(0, pod.breakMs - adMsOf(pod) - pod.slateMs);

/** The decided ads that are not among `given`. One with no reason of its own lost its place for want of time. */
export function listLeftOutAds(
  { slots, podLength }: Decision,
  given: readonly number[],
  reasons: readonly (LeftOutReason | undefined)[],
): GivenPod['leftOut'] {
  return slots
    .slice(0, podLength)
    .flatMap(({ creativeId }, slot) =>
      given.includes(slot) ? [] : { slot, creativeId, reason: reasons[slot] ?? 'did_not_fit' },
    );
}

export function givenVastPod(
  decision: Decision,
  given: readonly number[],
  reasons: readonly (LeftOutReason | undefined)[],
  breakMs: number,
  fixedMs: number,
): GivenPod {
  const { slots, decidedMs, reporting } = decision;
  return {
    format: 'vast',
    breakMs,
    ads: given.map((slot) => ({
      slot,
      creativeId: slots[slot]?.creativeId ?? '',
      durationMs: slots[slot]?.durationMs ?? 0,
    })),
    slateMs: 0,
    leftOut: listLeftOutAds(decision, given, reasons),
    fixedMs,
    decision: { decidedMs, reporting },
  };
}

/** The whole record, which for a pin of format 1 takes its decision. */
export function toGivenPod({ first, cut }: StoredGivenPod, decision: Decision): GivenPod {
  if (cut) return cut;
  return 'pinnedSlots' in first
    ? givenVastPod(decision, first.pinnedSlots, [], decision.targetMs, decision.decidedMs)
    : first;
}

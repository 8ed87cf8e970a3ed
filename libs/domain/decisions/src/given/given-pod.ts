import { z } from 'zod';
import { type LeftOutReason, leftOutReasonSchema } from '#domain/events';
import type { Decision } from '../decision';

const slotFields = {
  slot: z.int().describe("The ad's index in the decision."),
  creativeId: z.string().describe("The creative's id at its source."),
};

export const givenAdSchema = z.object({
  ...slotFields,
  durationMs: z.number().describe("The ad's duration: as measured in HLS, and as the ad states it in VAST."),
});

export const givenPodSchema = z.object({
  format: z.enum(['vast', 'hls']).describe('The format in which the viewer first requested the pod.'),
  breakMs: z.number().describe('The time that there was to fill.'),
  ads: z.array(givenAdSchema).describe('The ads in playing order, bumpers included.'),
  slateMs: z.number().describe('The duration of the slate that follows the ads.'),
  leftOut: z
    .array(z.object({ ...slotFields, reason: leftOutReasonSchema.describe('Why the ad was not given.') }))
    .describe('The decided ads that were not given.'),
  fallback: z
    .enum(['no_decision', 'missed'])
    .optional()
    .describe("Why the origin's content played: no decision came in time, or the viewer made no request in the break."),
  fixedMs: z.number().describe('When the pod was given.'),
  decision: z
    .object({
      decidedMs: z.number().describe('When the decision was made, which tells it from one that replaced it.'),
      reporting: z.enum(['client', 'server']).describe("Who calls the advertisers' trackers."),
    })
    .optional()
    .describe('The decision that the pod came from, if there was one.'),
});

/** The record of what one viewer was given in one break. Reports and explanations follow it. */
export type GivenPod = z.output<typeof givenPodSchema>;

const hlsPodSchema = givenPodSchema.extend({
  format: z.literal('hls').describe('The format in which the viewer requested the pod.'),
  ads: z
    .array(givenAdSchema.extend({ key: z.string().describe("In HLS, the key of the ad's packaged media.") }))
    .describe('The ads in playing order, bumpers included.'),
});

/** A given pod as playlists hold it. */
export type HlsPod = z.output<typeof hlsPodSchema>;

const slotsOnlySchema = z.object({
  pinnedSlots: z.array(z.int()).describe('The slots of a pod that release 0.1.0 gave as VAST. It recorded no more.'),
});
type SlotsOnlyPod = z.output<typeof slotsOnlySchema> & { format: 'vast' };

/** A given pod as `given_pods` holds it. The last two forms are those of release 0.1.0, which wrote no `format`. */
export const storedPodSchema = z.union([
  hlsPodSchema,
  givenPodSchema,
  hlsPodSchema.omit({ format: true }),
  slotsOnlySchema,
]);

/** A row of `given_pods`. */
export interface StoredGivenPod {
  first: GivenPod | SlotsOnlyPod;
  /** This is `first` itself, or the part of it that was later given as HLS. */
  hls?: HlsPod;
  /** If the pod was stitched and its break ended early, this is the part that played. */
  cut?: GivenPod;
}

export function parseStoredPod({
  pod,
  laterHls,
  cut,
}: Record<'laterHls' | 'cut', string | null> & { pod: string }): StoredGivenPod {
  // Release 0.1.0 wrote no `format`.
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

/** Returns the time of the decision that the pod came from, if the record states it. */
export const decidedMsOf = (pod: StoredGivenPod['first']): number | undefined =>
  'pinnedSlots' in pod ? undefined : pod.decision?.decidedMs;

export const adMsOf = ({ ads }: GivenPod): number => ads.reduce((sum, { durationMs }) => sum + durationMs, 0);

/** Returns the part of the break that is neither ads nor slate. */
export const contentMsOf = (pod: GivenPod): number => Math.max(0, pod.breakMs - adMsOf(pod) - pod.slateMs);

/** Lists the decided ads that are not among `given`. One with no reason of its own did not fit. */
export function listLeftOutAds(
  { slots, podLength }: Decision,
  given: readonly number[],
  reasons: readonly (LeftOutReason | undefined)[],
): GivenPod['leftOut'] {
  return slots
    .slice(0, podLength)
    .flatMap(({ creativeId }, slotIndex) =>
      given.includes(slotIndex) ? [] : { slot: slotIndex, creativeId, reason: reasons[slotIndex] ?? 'did_not_fit' },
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
    ads: given.map((slotIndex) => ({
      slot: slotIndex,
      creativeId: slots[slotIndex]?.creativeId ?? '',
      durationMs: slots[slotIndex]?.durationMs ?? 0,
    })),
    slateMs: 0,
    leftOut: listLeftOutAds(decision, given, reasons),
    fixedMs,
    decision: { decidedMs, reporting },
  };
}

/** Returns the pod as it played. A row of release 0.1.0 holds only slots, so the rest comes from the decision. */
export function toGivenPod({ first, cut }: StoredGivenPod, decision: Decision): GivenPod {
  if (cut) return cut;
  return 'pinnedSlots' in first
    ? givenVastPod(decision, first.pinnedSlots, [], decision.targetMs, decision.decidedMs)
    : first;
}

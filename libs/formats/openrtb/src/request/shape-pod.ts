import { isDynamic, SLOTS, type Video, type VideoImp } from './bid-request';

export type PodShape = 'dynamic' | 'structured' | 'hybrid';

const MAX_SLOTS = 40;

export interface Shaping {
  shape: PodShape;
  /** The usual length of an ad, which decides the number of slots. */
  slotSeconds: number;
  /** Whether slots are sent with `slotinpod`, which promises the buyer that position in the pod. */
  positions: boolean;
}

/** An imp in the shape in which it is sent to one bidder. */
export interface ShapedImp {
  imp: VideoImp;
  /** The id of the imp that it was cut from. */
  parentId: string;
}

/**
 * Returns the length rules for one ad that has `seconds` to play in. `rqddurs` excludes `minduration` and
 * `maxduration`.
 */
function limitedTo(video: Video, seconds: number): Video {
  if (!video.rqddurs?.length) return { ...video, maxduration: Math.min(video.maxduration || seconds, seconds) };
  const fitting = video.rqddurs.filter((length) => length <= seconds);
  return { ...video, rqddurs: fitting.length > 0 ? fitting : video.rqddurs };
}

function splitIntoSlots(imp: VideoImp, { shape, slotSeconds, positions }: Shaping): VideoImp[] {
  const { poddur = 0, maxseq, slotinpod, ...rest } = imp.video;
  const video = { ...rest, podid: rest.podid ?? imp.id };
  const count = Math.min(maxseq || MAX_SLOTS, MAX_SLOTS, Math.ceil(poddur / slotSeconds));
  const promisedSlot = (slot: number): number | undefined => {
    if (!positions) return undefined;
    return slotinpod === slot || slotinpod === SLOTS.firstOrLast ? slot : SLOTS.any;
  };
  const part = (index: number, shaped: Video): VideoImp => ({ ...imp, id: `${imp.id}-${index + 1}`, video: shaped });

  if (shape === 'hybrid' && count > 1) {
    const left = Math.ceil(poddur - slotSeconds);
    return [
      part(0, { ...limitedTo(video, poddur), slotinpod: promisedSlot(SLOTS.first) }),
      part(1, { ...limitedTo(video, left), poddur: left, maxseq: maxseq && maxseq - 1, slotinpod: SLOTS.any }),
    ];
  }
  return Array.from({ length: count }, (_, index) => {
    const slot = index === 0 ? SLOTS.first : index === count - 1 ? SLOTS.last : SLOTS.any;
    const order = positions ? { slotinpod: promisedSlot(slot) } : { sequence: index + 1 };
    return part(index, { ...limitedTo(video, poddur), ...order });
  });
}

/**
 * Splits dynamic imps into the pod shape that a bidder understands (OpenRTB 2.6 §7.6). Each slot takes an ad of any
 * allowed length, since the pod is put together afterwards from all bidders' ads.
 *
 * @example
 * ```ts
 * import { shapePods } from 'breakwater/openrtb';
 *
 * const pod = { id: 'pod', video: { mimes: ['video/mp4'], poddur: 60 } };
 * const slots = shapePods([pod], { shape: 'structured', slotSeconds: 30, positions: true });
 * slots.map(({ imp }) => imp.id); // => ['pod-1', 'pod-2']
 * ```
 */
export function shapePods(imps: readonly VideoImp[], shaping: Shaping): ShapedImp[] {
  return imps.flatMap((imp) => {
    const parts = isDynamic(imp) && shaping.shape !== 'dynamic' ? splitIntoSlots(imp, shaping) : [imp];
    return parts.map((part) => ({ imp: part, parentId: imp.id }));
  });
}

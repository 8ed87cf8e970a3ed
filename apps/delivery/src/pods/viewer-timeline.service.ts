import type { ViewerBreak } from '#formats/hls';
import type { OriginSnapshot } from '../origin/origin-snapshot';
import type { GivenHlsPod } from './given-hls-pod';

/** The origin as one viewer has it. */
export interface ViewerTimeline {
  snapshot: OriginSnapshot;
  joinMs: number;
  breaks: ViewerBreak[];
  /** By break key. */
  pods: ReadonlyMap<string, GivenHlsPod>;
}

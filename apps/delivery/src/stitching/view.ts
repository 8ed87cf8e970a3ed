import type { ViewerBreak } from '#formats/hls';
import type { Snapshot } from '../origin/snapshot';
import type { FixedPod } from '../pods/fixed-pod';

/** The origin as one viewer has it. */
export interface View {
  snapshot: Snapshot;
  joinMs: number;
  breaks: ViewerBreak[];
  /** By break key. */
  pods: ReadonlyMap<string, FixedPod>;
}

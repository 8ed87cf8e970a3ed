import type { Extension, Tracking } from '../ad';

export interface Vmap {
  breaks: VmapBreak[];
  extensions?: Extension[];
}

export interface VmapBreak {
  id?: string;
  timeOffset: TimeOffset;
  /** Any of `linear`, `nonlinear` and `display`. Written as `linear` when absent. */
  breakTypes?: string[];
  repeatAfterMs?: number;
  source?: AdSource;
  /** The events are `breakStart`, `breakEnd` and `error`. */
  tracking?: Tracking[];
  extensions?: Extension[];
}

export type TimeOffset =
  | { kind: 'start' }
  | { kind: 'end' }
  | { kind: 'time'; timeMs: number }
  | { kind: 'percent'; percent: number }
  /** The nth opportunity for a break, from 1, as in live streams where the times are not known. */
  | { kind: 'position'; position: number };

export type AdSource = { id?: string; allowMultipleAds?: boolean; followRedirects?: boolean } & (
  | { kind: 'tag'; url: string; templateType?: string }
  /** A whole, well-formed VAST document. */
  | { kind: 'vast'; xml: string }
  | { kind: 'custom'; data: string; templateType?: string }
);

import type { Extension, Tracking } from '../ad';

/** A schedule of ad breaks for a piece of content. */
export interface Vmap {
  breaks: VmapBreak[];
  extensions?: Extension[];
}

/** One `AdBreak` element: when the break plays, and where its ads come from. */
export interface VmapBreak {
  id?: string;
  timeOffset: TimeOffset;
  /** Any of `linear`, `nonlinear` and `display`. If this is absent, `linear` is written. */
  breakTypes?: string[];
  repeatAfterMs?: number;
  source?: AdSource;
  /** The events are `breakStart`, `breakEnd` and `error`. */
  tracking?: Tracking[];
  extensions?: Extension[];
}

/** Where in the content a break plays. */
export type TimeOffset =
  | { kind: 'start' }
  | { kind: 'end' }
  | { kind: 'time'; timeMs: number }
  | { kind: 'percent'; percent: number }
  /** The nth opportunity for a break, from 1, as in live streams where the times are not known. */
  | { kind: 'position'; position: number };

/** Where a break's ads come from: an ad tag, an embedded VAST document or custom data. */
export type AdSource = { id?: string; allowMultipleAds?: boolean; followRedirects?: boolean } & (
  | { kind: 'tag'; url: string; templateType?: string }
  /** A whole, well-formed VAST document. */
  | { kind: 'vast'; xml: string }
  | { kind: 'custom'; data: string; templateType?: string }
);

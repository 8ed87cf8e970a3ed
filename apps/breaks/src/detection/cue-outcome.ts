import type { Break } from '../model/break';

/** What a cue did. The `result` is shown in the live feed, and is a label of the metric `cue_results_total`. */
export interface CueOutcome {
  result:
    | 'matched' // It put an announced break on air.
    | 'created' // It matched no break, and made one.
    | 'joined' // Its break had already been put on air by a signed pod request.
    | 'repeat' // It had been received before, by this carrier or another.
    | 'inside' // It marks a part of a running break, such as one ad.
    | 'moved' // It gave a new time to a splice that still lay ahead.
    | 'ended' // It was a cue-in, and ended a break.
    | 'cancelled' // It cancelled a splice or a break.
    | 'announced' // It was an early marker, and announced a break.
    | 'ignored' // It was a cue-in or a cancel that belongs to no break.
    | 'over_limit'; // It would have made a break, but the channel has too many.
  /** The break that the cue was about, if there is one. */
  target?: Break;
}

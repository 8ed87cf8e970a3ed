import { type RefCallback, useCallback, useState } from 'react';

const TIME_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400];

/** Returns a function that maps one range linearly on to another. */
export function linear([from, to]: [number, number], [start, end]: [number, number]): (value: number) => number {
  return (value) => start + ((value - from) / (to - from)) * (end - start);
}

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** Returns round whole numbers from zero to `max` or just beyond. */
export function countTicks(max: number): number[] {
  const rough = Math.max(max / 5, 1);
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = magnitude * ([1, 2, 5].find((factor) => factor * magnitude >= rough) ?? 10);
  return multiples(step, 0, Math.ceil(Math.max(max, 4) / step) * step);
}

/** Returns round times within a range, at most about `most` of them. */
export function timeTicks(fromMs: number, toMs: number, most: number): number[] {
  const roughS = (toMs - fromMs) / 1000 / Math.max(most, 1);
  return multiples((TIME_STEPS_S.find((each) => each >= roughS) ?? roughS) * 1000, fromMs, toMs);
}

/** Tracks an element's width. Charts are drawn at their real width, so that their text is never stretched. */
export function useWidth(): [RefCallback<HTMLElement>, number] {
  const [width, setWidth] = useState(0);
  const ref = useCallback((element: HTMLElement) => {
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return [ref, width];
}

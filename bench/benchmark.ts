/** One line of results. */
export interface Figure {
  name: string;
  value: number;
  unit?: string;
  atLeast?: number;
  atMost?: number;
}

export interface BenchmarkOptions {
  /** A small run that shows the benchmark works. Its figures mean little. */
  quick: boolean;
  /** Every other `--name=value` on the command line. */
  flags: Record<string, string | undefined>;
}

/** What each `*.bench.ts` in this folder exports as `benchmark`. */
export interface Benchmark {
  title: string;
  run(options: BenchmarkOptions): Promise<Figure[]> | Figure[];
}

/** Calls per second of synchronous work, after a warm-up of a quarter of the time. */
export function callsPerSecond(work: () => unknown, durationMs: number): number {
  const measure = (ms: number): number => {
    const start = performance.now();
    let calls = 0;
    for (; performance.now() - start < ms; calls++) work();
    return (calls * 1000) / (performance.now() - start);
  };
  measure(durationMs / 4);
  return measure(durationMs);
}

/** One line of results. With `atLeast` or `atMost`, the line also says whether that target was met. */
export interface Figure {
  name: string;
  value: number;
  unit?: string;
  atLeast?: number;
  atMost?: number;
}

export interface BenchmarkOptions {
  /** Asks for a small run, which shows that the benchmark works. Its figures mean little. */
  quick: boolean;
  /** Every other `--name=value` on the command line. */
  flags: Record<string, string | undefined>;
}

/** What each `*.bench.ts` in this folder exports as `benchmark`. */
export interface Benchmark {
  title: string;
  run(options: BenchmarkOptions): Promise<Figure[]> | Figure[];
}

/** Measures how many times per second `work` runs, after a warm-up of a quarter of `durationMs`. */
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

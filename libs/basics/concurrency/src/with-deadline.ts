/** Resolves to the result of `work`, or to `fallback` if it takes longer than `timeoutMs`. The work is not stopped. */
export function withDeadline<T, F>(work: Promise<T>, timeoutMs: number, fallback: F): Promise<T | F> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, timeoutMs, fallback);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

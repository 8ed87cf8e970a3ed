import { Injectable } from '@nestjs/common';
import { withDeadline } from '#basics/concurrency';

const CHECK_TIMEOUT_MS = 2_000;

interface HealthReport {
  ready: boolean;
  /** The result of each check: `ok`, or what is wrong. */
  checks: Record<string, string>;
}

/** Holds the readiness checks that other modules register, and runs them for `/readyz`. */
@Injectable()
export class Health {
  private readonly checks = new Map<string, () => unknown>();
  private running?: Promise<HealthReport>;

  /** `check` throws or rejects when its part does not work. Anyone can read the message, so keep secrets out. */
  register(name: string, check: () => unknown): void {
    this.checks.set(name, check);
  }

  /** Runs every check. Anyone may ask for this, so callers who overlap share one run. */
  report(): Promise<HealthReport> {
    return (this.running ??= this.check().finally(() => (this.running = undefined)));
  }

  private async check(): Promise<HealthReport> {
    const results = await Promise.all(
      [...this.checks].map(async ([name, check]) => {
        const verdict = Promise.resolve()
          .then(check)
          .then(
            () => 'ok',
            (error: unknown) => (error instanceof Error ? error.message : 'failed'),
          );
        return [name, await withDeadline(verdict, CHECK_TIMEOUT_MS, 'no answer')] as const;
      }),
    );
    return { ready: results.every(([, verdict]) => verdict === 'ok'), checks: Object.fromEntries(results) };
  }
}

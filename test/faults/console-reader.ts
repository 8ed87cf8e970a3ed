import { setTimeout as sleep } from 'node:timers/promises';
import { RETRY_FOR_MS } from './fixtures';
import type { ScenarioRun } from './scenario-run';

const RELOAD_MS = 250;
const AFTER_START_MS = 8_000;

/** Simulates an operator who keeps reloading the console. The page and each file may come from different replicas. */
export function consoleReader({ fixtures: { client } }: ScenarioRun): (startMs: number) => Promise<void> {
  const load = async (path: string): Promise<string> => {
    const { status, body } = await client.request('GET', path, { retryForMs: RETRY_FOR_MS });
    if (status !== 200) throw new Error(`The console's ${path} was refused: ${status} ${body}`);
    return body;
  };
  return async (startMs) => {
    for (; Date.now() < startMs + AFTER_START_MS; await sleep(RELOAD_MS)) {
      const files = (await load('/')).match(/\/console\/[\w.-]+/g);
      if (!files) throw new Error("The console's page names no files");
      await Promise.all(files.map(load));
    }
  };
}

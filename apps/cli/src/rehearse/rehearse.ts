import { randomBytes } from 'node:crypto';
import { access, constants, mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { formatTime } from '#basics/units';
import {
  buildDemandPlan,
  judgeRehearsal,
  RehearsalError,
  type RehearsalOutcome,
  RehearsalRun,
  type RehearsalTarget,
  renderHtmlReport,
  renderTextReport,
  type RunResult,
  type Runs,
  SimulatedDemand,
} from '#simulator';
import { connect } from '../api/options';
import { CommandError } from '../command';
import { type Flags, readFlags, toRehearsalPlan } from './flags';
import { withProgress } from './progress';
import { startTemporaryBreakwater } from './temporary-breakwater';

const INTERRUPTED = 130;
/**
 * Signals this close together count as one, since a terminal sends Ctrl-C to npm and to us, and npm passes its copy on.
 */
const DUPLICATE_SIGNAL_MS = 1_000;

const failWith =
  (what: string) =>
  ({ code, message }: NodeJS.ErrnoException): never => {
    throw new CommandError(`${what} (${code ?? message})`);
  };

/** Returns a signal that aborts at the first Ctrl-C, so that the rehearsal can clean up. A later one exits at once. */
function listenForInterrupt(): AbortSignal {
  const controller = new AbortController();
  let firstMs: number | undefined;
  const onSignal = (): void => {
    if (Date.now() - (firstMs ??= Date.now()) > DUPLICATE_SIGNAL_MS) process.exit(INTERRUPTED);
    controller.abort();
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  return controller.signal;
}

async function playRuns(flags: Flags, target: RehearsalTarget, signal: AbortSignal): Promise<Runs> {
  const play = (name: string, withNotice: boolean): Promise<RunResult> => {
    signal.throwIfAborted();
    const run = new RehearsalRun(toRehearsalPlan(flags), target, withNotice);
    signal.addEventListener('abort', () => run.stop());
    return withProgress(() => `${name}: ${run.progress}`, run.play());
  };
  const withNotice = await play('With notice', true);
  return { withNotice, withoutNotice: flags.compare ? await play('Without notice', false) : undefined };
}

async function playAgainstBreakwater(flags: Flags, demand: SimulatedDemand, signal: AbortSignal): Promise<Runs> {
  const network = flags.network ?? `rehearsal-${randomBytes(4).toString('hex')}`;
  if (flags.url) {
    const { url, key } = await connect(flags);
    return playRuns(flags, { url, key, network, demand, mayRefuseWrappers: true }, signal);
  }
  const own = await withProgress(() => 'Starting a temporary Breakwater', startTemporaryBreakwater(demand.url));
  return playRuns(flags, { ...own, network, demand }, signal).finally(() => own.stop());
}

async function writeReports(out: string, outcome: RehearsalOutcome): Promise<void> {
  await writeFile(`${out}.json`, `${JSON.stringify(outcome, null, 2)}\n`);
  await writeFile(`${out}.html`, renderHtmlReport(outcome));
}

/** Runs `breakwater rehearse`, and resolves with the exit code. */
export async function rehearse(given: unknown): Promise<number> {
  const flags = readFlags(given);
  const { out, url, minFull: minFullShare, demandListen: address, demandUrl: publicUrl } = flags;
  const plan = toRehearsalPlan(flags);
  // An output folder that cannot be written is reported now, rather than after a long run.
  await mkdir(dirname(out), { recursive: true })
    .then(() => access(dirname(out), constants.W_OK))
    .catch(failWith(`cannot write to ${dirname(out)}`));
  const demand = await SimulatedDemand.start({ ...buildDemandPlan(plan), address, publicUrl }).catch(
    failWith('the simulated demand cannot listen at --demand-listen'),
  );
  const signal = listenForInterrupt();
  try {
    const runs = await playAgainstBreakwater(flags, demand, signal);
    const outcome = judgeRehearsal(runs, { finishTime: formatTime(Date.now()), url, plan, minFullShare });
    console.log(renderTextReport(outcome));
    await writeReports(out, outcome).catch(failWith(`cannot write the report ${out}`));
    console.log(`Wrote ${out}.html and ${out}.json`);
    return outcome.passed ? 0 : 1;
  } catch (error) {
    if (signal.aborted) throw new CommandError('the rehearsal was interrupted', INTERRUPTED);
    throw error instanceof RehearsalError ? new CommandError(error.message) : error;
  } finally {
    await demand.stop();
  }
}

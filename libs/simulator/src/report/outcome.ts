import type { RehearsalPlan } from '../rehearsal/plan';
import type { RunResult } from '../rehearsal/rehearsal-run';
import { count, percent, time } from './format';

/** When the generator's lag is more than this share of the p99 latency, the figures mostly measure the generator. */
const NOTABLE_LAG_SHARE = 0.5;
const NOTABLE_LAG_MS = 50;

export interface Runs {
  withNotice: RunResult;
  withoutNotice?: RunResult;
}

/** Everything that a rehearsal found. It is written out as the JSON report. */
export interface RehearsalOutcome extends Runs {
  finishTime: string;
  /** Breakwater's address. It is absent if the rehearsal started its own Breakwater. */
  url?: string;
  plan: RehearsalPlan;
  /** The lowest share of full pods with which the run with notice passes. */
  minFullShare: number;
  passed: boolean;
  /** Why it did not pass. */
  faults: string[];
  /** Remarks that may explain the figures. */
  notes: string[];
}

/** Checks the count of impressions. A beacon that was never acknowledged may or may not have been counted. */
function findMiscount({ beacons, reported }: RunResult): string[] {
  if (!beacons) return [];
  const { sent, acknowledged, impressionsAcknowledged } = beacons;
  const surplus = reported.impressions - impressionsAcknowledged;
  if (surplus >= 0 && surplus <= sent - acknowledged) return [];
  return [
    `${count(impressionsAcknowledged)} impressions were acknowledged, but ${count(reported.impressions)} counted.`,
  ];
}

function findFaults({ withNotice, withoutNotice }: Runs, minFullShare: number): string[] {
  const miscounts = [withNotice, withoutNotice ?? []].flat().flatMap(findMiscount);
  if (withNotice.fullShare >= minFullShare) return miscounts;
  return [
    `With notice, ${percent(withNotice.fullShare)} got a full pod in time; the target is ${percent(minFullShare)}.`,
    ...miscounts,
  ];
}

function buildNotes(run: RunResult, plan: RehearsalPlan): string[] {
  const { adServer, failures, generatorLagMs, latencyMs, viewers } = run;
  const neededMs = (1000 * viewers) / plan.demand.capacity;
  const notes = Object.entries(failures).map(
    ([cause, times]) => `${count(times)} requests for a pod failed: ${cause}.`,
  );
  if (failures['HTTP 429']) notes.push('The whole audience has one address: raise BREAKWATER_ADDRESS_RATE_LIMIT.');
  if (adServer.calls === 0) notes.push('The simulated ad server was never called: can Breakwater reach it?');
  if (run.wrappersExcused) {
    notes.push(
      "Breakwater followed no wrapper, so pods were not expected to hold those ads: add the demand's address to BREAKWATER_ALLOW_HOSTS.",
    );
  }
  if (neededMs > plan.noticeMs) {
    notes.push(`The ad server needs ${time(neededMs)} for this audience, and the notice is ${time(plan.noticeMs)}.`);
  }
  if (generatorLagMs > NOTABLE_LAG_MS && generatorLagMs > latencyMs.p99 * NOTABLE_LAG_SHARE) {
    notes.push(`The load generator ran up to ${time(generatorLagMs)} late, which is counted in the waits.`);
  }
  return notes;
}

/** Decides whether a rehearsal passed: enough pods were full with notice, and no run miscounted impressions. */
export function judgeRehearsal(
  runs: Runs,
  context: Pick<RehearsalOutcome, 'url' | 'plan' | 'minFullShare' | 'finishTime'>,
): RehearsalOutcome {
  const faults = findFaults(runs, context.minFullShare);
  return { ...context, passed: faults.length === 0, faults, notes: buildNotes(runs.withNotice, context.plan), ...runs };
}

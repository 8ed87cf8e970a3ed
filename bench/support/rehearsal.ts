import {
  buildDemandPlan,
  DEMAND_KINDS,
  type DemandKind,
  type RehearsalPlan,
  RehearsalRun,
  type RunResult,
  SimulatedDemand,
} from '#simulator';
import { startTemporaryBreakwater } from '../../apps/cli/src/rehearse/temporary-breakwater';
import type { BenchmarkOptions, Figure } from '../benchmark';
import { cpuSecondsOf, machineCpuSeconds, peakMegabytesOf, stolenCpuSeconds } from './resource-usage';

export interface MeasuredRun extends RunResult {
  samplePod: string;
  /** The CPU time of Breakwater's own process, from the first session to the last pod. */
  cpuSeconds: number;
  machineCpuSeconds: number;
  stolenCpuSeconds: number;
  peakMegabytes: number;
}

export function parseDemandKind({ demand = 'field' }: BenchmarkOptions['flags']): DemandKind {
  const kind = DEMAND_KINDS.find((each) => each === demand);
  if (!kind) throw new Error(`--demand must be ${DEMAND_KINDS.join(' or ')}`);
  return kind;
}

/** Plans a 30 s break with a steady audience and one ad server. A pod counts if it comes within 5 s. */
export function steadyPlan(
  size: Pick<RehearsalPlan, 'viewers' | 'noticeMs' | 'rushMs'>,
  capacity: number,
  demandKind: DemandKind,
): RehearsalPlan {
  const demand = { capacity, latencyMs: 50, failureRate: 0 };
  const players = { breakMs: 30_000, patienceMs: 5_000, connections: 1_000 };
  return { ...size, ...players, joining: 0, leaving: 0, demand, demandKind, bidders: 0, capped: true, beacons: false };
}

/** Plays one run of a rehearsal against a temporary Breakwater, and measures the CPU and memory that it used. */
export async function measureRehearsal(plan: RehearsalPlan, { withNotice = true } = {}): Promise<MeasuredRun> {
  const demand = await SimulatedDemand.start(buildDemandPlan(plan));
  try {
    const breakwater = await startTemporaryBreakwater(demand.url);
    const { url, key, pid } = breakwater;
    const run = new RehearsalRun(plan, { url, key, network: 'bench', demand }, withNotice);
    const [cpuBefore, machineBefore, stolenBefore] = [cpuSecondsOf(pid), machineCpuSeconds(), stolenCpuSeconds()];
    return await run
      .play()
      .then((result) => ({
        ...result,
        samplePod: run.samplePod,
        cpuSeconds: cpuSecondsOf(pid) - cpuBefore,
        machineCpuSeconds: machineCpuSeconds() - machineBefore,
        stolenCpuSeconds: stolenCpuSeconds() - stolenBefore,
        peakMegabytes: peakMegabytesOf(pid),
      }))
      .finally(() => breakwater.stop());
  } finally {
    await demand.stop();
  }
}

/** Returns the figures and targets that apply to every run with notice. */
export function prefetchFigures({ fullShare, lateButFull, viewers, adServer }: RunResult): Figure[] {
  const { busiestSecond, windowMeanPerSecond } = adServer;
  return [
    { name: 'viewers with a full pod', value: 100 * (fullShare + lateButFull / viewers), unit: '%', atLeast: 99.9 },
    { name: 'viewers with a full pod within 5 s', value: 100 * fullShare, unit: '%', atLeast: 99.9 },
    { name: "ad server's busiest second", value: busiestSecond, unit: 'calls' },
    { name: "busiest second / the window's mean", value: busiestSecond / windowMeanPerSecond, atMost: 1.2 },
  ];
}

import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/wait';
import type { Cluster } from './cluster';
import { type Evidence, Observations, type Outage, type Terms } from './evidence';
import { Fixtures, type Patience } from './fixtures';
import { readReported } from './read-reported';
import { checkRecovery } from './recovery-check';
import { check, type RuleName, type Violation } from './rules';
import { Workload, type WorkloadPlan } from './workload';

const DEFAULT_WORKLOAD = { viewers: 200, noticeMs: 18_000, rushMs: 6_000 };
const RECOVERY_TIMEOUT_MS = 60_000;
const SETTLE_TIMEOUT_MS = 45_000;
const SETTLE_POLL_MS = 500;
/** Counting and billing run behind, so these rules may fail at first and pass after a wait. */
const LAGGING_RULES: RuleName[] = ['cues kept', 'beacons kept', 'billed once', 'only poison set aside'];

/** A fault to inject, when to inject it, and how it changes the workload and the rules. */
export interface Scenario extends Patience {
  name: string;
  title: string;
  terms?: Terms;
  workload?: Partial<typeof DEFAULT_WORKLOAD>;
  /** Returns more demand sources for the main channel. */
  sources?: (run: ScenarioRun) => Promise<{ adServers: object[]; bidders: object[] }>;
  /** Sets up another audience, which is then played beside the workload's. */
  extraAudience?: (run: ScenarioRun) => WorkloadPlan['extraAudience'] | Promise<WorkloadPlan['extraAudience']>;
  midPrefetch?: (run: ScenarioRun) => Promise<unknown>;
  midRush?: (run: ScenarioRun) => Promise<unknown>;
  /**
   * Breaks guarantees on purpose, once the counts have settled. The scenario passes only if exactly these rules fail.
   */
  sabotage?: { act: (run: ScenarioRun) => Promise<unknown>; breaks: RuleName[] };
}

export interface Verdict {
  passed: boolean;
  violations: Violation[];
  evidence: Evidence;
}

/**
 * Runs one scenario: plays the workload with its faults, waits for recovery, and checks the evidence against the rules.
 */
export class ScenarioRun {
  readonly cleanUps: (() => unknown)[] = [];

  private constructor(
    readonly cluster: Cluster,
    readonly fixtures: Fixtures,
    readonly observed: Observations,
    private readonly scenario: Scenario,
    private readonly log: (step: string) => void,
  ) {}

  static async play(
    cluster: Cluster,
    scenario: Scenario,
    log: (step: string) => void = () => undefined,
  ): Promise<Verdict> {
    const observed = new Observations();
    const run = new ScenarioRun(cluster, await Fixtures.open(cluster.breakwater, observed), observed, scenario, log);
    cluster.onHealth = (sample) => observed.health.push(sample);
    try {
      return await run.playAndJudge();
    } finally {
      cluster.onHealth = undefined;
      await Promise.all([run.fixtures.close(), ...run.cleanUps.map((cleanUp) => cleanUp())]);
    }
  }

  /** Checks that the cluster works before any fault is injected, which also opens its connections. */
  static async warmUp({ breakwater }: Cluster): Promise<void> {
    const fixtures = await Fixtures.open(breakwater, new Observations());
    const playBreak = () => checkRecovery(fixtures, breakwater, { patient: true });
    await eventually(playBreak, RECOVERY_TIMEOUT_MS).finally(() => fixtures.close());
  }

  /** Records an outage that lasts for as long as `during` takes. */
  async outage(of: Outage['of'], during: () => Promise<unknown>): Promise<void> {
    const fromMs = Date.now();
    await during();
    this.observed.outages.push({ of, fromMs, toMs: Date.now() });
  }

  private async playAndJudge(): Promise<Verdict> {
    const { scenario, observed, cluster } = this;
    const sinceMs = Date.now();
    const workload = await this.prepareWorkload();
    const gather = async (): Promise<Evidence> => ({
      observed,
      reported: await eventually(() => readReported(cluster.breakwater, workload, sinceMs)),
      terms: scenario.terms ?? {},
    });
    this.log('playing the break');
    await workload.play();
    this.log('waiting for recovery');
    await this.recover().catch((error: Error) => (observed.stillBroken = error.message));
    const isLagging = async () => check(await gather()).some(({ rule }) => LAGGING_RULES.includes(rule));
    for (const untilMs = Date.now() + SETTLE_TIMEOUT_MS; Date.now() < untilMs && (await isLagging());) {
      await sleep(SETTLE_POLL_MS);
    }
    await scenario.sabotage?.act(this);

    const evidence = await gather();
    const violations = check(evidence);
    const failed = [...new Set(violations.map(({ rule }) => rule))];
    return {
      passed: failed.sort().join() === (scenario.sabotage?.breaks ?? []).toSorted().join(),
      violations,
      evidence,
    };
  }

  private async prepareWorkload(): Promise<Workload> {
    const { scenario, fixtures } = this;
    const more = await scenario.sources?.(this);
    const settings = fixtures.settings(scenario);
    const adServers = settings.adServers.map((source) => ({ ...source, maxQps: scenario.terms?.maxQps }));
    const fault = (phase: 'midPrefetch' | 'midRush') => async () => {
      if (!scenario[phase]) return;
      this.log(phase === 'midRush' ? 'fault in mid-rush' : 'fault in mid-prefetch');
      await scenario[phase](this);
    };
    return new Workload(fixtures, this.observed, {
      ...DEFAULT_WORKLOAD,
      ...scenario.workload,
      settings: {
        ...settings,
        adServers: [...adServers, ...(more?.adServers ?? [])],
        bidders: [...settings.bidders, ...(more?.bidders ?? [])],
      },
      extraAudience: await scenario.extraAudience?.(this),
      midPrefetch: fault('midPrefetch'),
      midRush: fault('midRush'),
    });
  }

  private async recover(): Promise<void> {
    await this.cluster.untilHealthy();
    // The recovery check's channel has no rate cap, so its calls must not count against the workload's cap.
    this.fixtures.demand.onAdServerCall = undefined;
    await eventually(() => checkRecovery(this.fixtures, this.cluster.breakwater, this.scenario), RECOVERY_TIMEOUT_MS);
  }
}

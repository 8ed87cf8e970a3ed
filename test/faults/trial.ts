import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/wait';
import { playEncore } from './encore';
import { type Evidence, type Outage, Seen, type Terms } from './evidence';
import { readBack } from './read-back';
import { check, type RuleName, type Violation } from './rules';
import { Show, type ShowPlan } from './show';
import type { Stage } from './stage';
import { type Patience, Venue } from './venue';

const USUAL_SHOW = { viewers: 200, noticeMs: 18_000, rushMs: 6_000 };
const RECOVERY_TIMEOUT_MS = 60_000;
const SETTLE_TIMEOUT_MS = 45_000;
const SETTLE_POLL_MS = 500;
/** Counting and billing run behind, so only these can still come right by waiting. */
const LAGGING: RuleName[] = ['cues kept', 'beacons kept', 'billed once', 'only poison set aside'];

export interface Scenario extends Patience {
  name: string;
  title: string;
  terms?: Terms;
  show?: Partial<typeof USUAL_SHOW>;
  /** More sources for the channel. */
  sources?: (trial: Trial) => Promise<{ adServers: object[]; bidders: object[] }>;
  /** Sets up another audience, which is then played beside the show's. */
  alongside?: (trial: Trial) => ShowPlan['alongside'] | Promise<ShowPlan['alongside']>;
  midPrefetch?: (trial: Trial) => Promise<unknown>;
  midRush?: (trial: Trial) => Promise<unknown>;
  /** Breaks guarantees on purpose once all has settled. The scenario passes only if just these rules then fail. */
  sabotage?: { act: (trial: Trial) => Promise<unknown>; breaks: RuleName[] };
}

export interface Verdict {
  passed: boolean;
  violations: Violation[];
  evidence: Evidence;
}

/** One scenario, played and judged. */
export class Trial {
  readonly cleanUps: (() => unknown)[] = [];

  private constructor(
    readonly stage: Stage,
    readonly venue: Venue,
    readonly seen: Seen,
    private readonly scenario: Scenario,
    private readonly say: (step: string) => void,
  ) {}

  static async run(stage: Stage, scenario: Scenario, say: (step: string) => void = () => undefined): Promise<Verdict> {
    const seen = new Seen();
    const trial = new Trial(stage, await Venue.open(stage.breakwater, seen), seen, scenario, say);
    stage.onHealth = (sample) => seen.health.push(sample);
    try {
      return await trial.run();
    } finally {
      stage.onHealth = undefined;
      await Promise.all([trial.venue.close(), ...trial.cleanUps.map((cleanUp) => cleanUp())]);
    }
  }

  /** Shows that the cluster works before anything is done to it, and opens its connections. */
  static async warmUp({ breakwater }: Stage): Promise<void> {
    const venue = await Venue.open(breakwater, new Seen());
    const encore = () => playEncore(venue, breakwater, { patient: true });
    await eventually(encore, RECOVERY_TIMEOUT_MS).finally(() => venue.close());
  }

  /** Records that something is lacking for as long as `during` takes. */
  async outage(of: Outage['of'], during: () => Promise<unknown>): Promise<void> {
    const fromMs = Date.now();
    await during();
    this.seen.outages.push({ of, fromMs, toMs: Date.now() });
  }

  private async run(): Promise<Verdict> {
    const { scenario, seen, stage } = this;
    const sinceMs = Date.now();
    const show = await this.prepareShow();
    const gather = async (): Promise<Evidence> => ({
      seen,
      reported: await eventually(() => readBack(stage.breakwater, show, sinceMs)),
      terms: scenario.terms ?? {},
    });
    this.say('playing the break');
    await show.play();
    this.say('waiting for recovery');
    await this.recover().catch((error: Error) => (seen.stillBroken = error.message));
    const isLagging = async () => check(await gather()).some(({ rule }) => LAGGING.includes(rule));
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

  private async prepareShow(): Promise<Show> {
    const { scenario, venue } = this;
    const more = await scenario.sources?.(this);
    const settings = venue.settings(scenario);
    const adServers = settings.adServers.map((source) => ({ ...source, maxQps: scenario.terms?.maxQps }));
    const fault = (phase: 'midPrefetch' | 'midRush') => async () => {
      if (!scenario[phase]) return;
      this.say(phase === 'midRush' ? 'fault in mid-rush' : 'fault in mid-prefetch');
      await scenario[phase](this);
    };
    return new Show(venue, this.seen, {
      ...USUAL_SHOW,
      ...scenario.show,
      settings: {
        ...settings,
        adServers: [...adServers, ...(more?.adServers ?? [])],
        bidders: [...settings.bidders, ...(more?.bidders ?? [])],
      },
      alongside: await scenario.alongside?.(this),
      midPrefetch: fault('midPrefetch'),
      midRush: fault('midRush'),
    });
  }

  private async recover(): Promise<void> {
    await this.stage.untilWell();
    // The encore's channel has no cap, so its calls say nothing of the show's.
    this.venue.demand.onAdServerCall = undefined;
    await eventually(() => playEncore(this.venue, this.stage.breakwater, this.scenario), RECOVERY_TIMEOUT_MS);
  }
}

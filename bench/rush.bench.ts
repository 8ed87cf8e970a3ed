import type { Benchmark } from './benchmark';
import { measureRehearsal, parseDemandKind, prefetchFigures, steadyPlan } from './support/rehearsal';

export const benchmark: Benchmark = {
  title: '5,000 viewers ask within 2 s, with 20 s of notice and with none; the ad server can handle 400 requests/s',
  async run({ quick, flags }) {
    const plan = quick
      ? steadyPlan({ viewers: 400, noticeMs: 6_000, rushMs: 500 }, 150, parseDemandKind(flags))
      : steadyPlan({ viewers: 5_000, noticeMs: 20_000, rushMs: 2_000 }, 400, parseDemandKind(flags));
    const early = await measureRehearsal(plan);
    const late = await measureRehearsal(plan, { withNotice: false });
    return [
      ...prefetchFigures(early),
      { name: 'ad server calls during the rush', value: early.adServer.duringRush, unit: 'calls', atMost: 0 },
      { name: 'p99 wait', value: early.latencyMs.p99, unit: 'ms' },
      { name: 'without notice: viewers with a full pod within 5 s', value: 100 * late.fullShare, unit: '%' },
      { name: "without notice: ad server's busiest second", value: late.adServer.busiestSecond, unit: 'calls' },
      { name: 'without notice: ad server calls during the rush', value: late.adServer.duringRush, unit: 'calls' },
      { name: 'without notice: p99 wait', value: late.latencyMs.p99, unit: 'ms' },
    ];
  },
};

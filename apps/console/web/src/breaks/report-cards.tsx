import type { Prefetch, Quartile, Report } from '../api/types';
import { Badge, type BadgeProps } from '../ui/badge';
import { clockTime, count, latency, money, NONE, percent, plural, revenue, sentence, share, words } from '../ui/format';
import { Facts, Figure, Meter, SourceName, Table } from '../ui/layout';
import { Empty } from '../ui/states';

export const QUARTILES: [Quartile, string][] = [
  ['impression', 'Impression'],
  ['start', 'Start'],
  ['firstQuartile', '25%'],
  ['midpoint', '50%'],
  ['thirdQuartile', '75%'],
  ['complete', 'Complete'],
];

const PREFETCH_STATES: Record<Prefetch['state'], BadgeProps> = {
  none: { tone: 'idle', icon: 'dash', label: 'None' },
  waiting: { tone: 'idle', icon: 'clock', label: 'Waiting' },
  running: { tone: 'info', icon: 'ahead', label: 'Running' },
  finished: { tone: 'good', icon: 'check', label: 'Finished' },
};

const largestFirst = (counts: Record<string, number>): [string, number][] =>
  Object.entries(counts)
    .filter(([, value]) => value > 0)
    .sort(([, a], [, b]) => b - a);

const formatTimes = (what: string, times: number): string => `${what}\u00a0×\u00a0${count(times)}`;

function fillNote({ unfilledSecondsByReason, requestedSeconds, fullPods }: Report): string {
  const [worst] = largestFirst(unfilledSecondsByReason);
  return worst
    ? `${percent(share(worst[1], requestedSeconds))} lost: ${words(worst[0])}`
    : plural(fullPods, 'full pod');
}

export function ReportFigures({ report }: { report: Report }) {
  const { viewers, decisions, events, currency } = report;
  return (
    <>
      <Figure label="Viewers" value={count(viewers)}>
        {plural(report.adsDecided, 'ad')} decided
      </Figure>
      <Figure label="Decided ahead" value={viewers ? percent(report.prefetchedShare) : NONE}>
        {count(decisions.justInTime)} just in time
      </Figure>
      <Figure label="Fill" value={viewers ? percent(report.fillRate) : NONE}>
        {fillNote(report)}
      </Figure>
      <Figure label="Revenue" value={revenue(report.revenueMicros, currency)}>
        {plural(events.impression, 'impression')} at {money(report.ecpm, currency)} eCPM
      </Figure>
    </>
  );
}

export const PrefetchBadge = ({ state }: Pick<Prefetch, 'state'>) => <Badge {...PREFETCH_STATES[state]} />;

export function PrefetchProgress({ prefetch, decided }: { prefetch: Prefetch; decided: number }) {
  const { state, viewersPerSecond, openTime, closeTime } = prefetch;
  if (state === 'none')
    return <p className="quiet">This break has no prefetch, so each pod is decided just in time.</p>;
  // The audience can be smaller than the count of decisions, since viewers may leave after their pods are decided.
  const audience = Math.max(prefetch.audience, decided);
  return (
    <>
      <p className="row apart">
        <span>
          <b>{count(decided)}</b> of {plural(audience, 'viewer')}
        </span>
        <b>{percent(share(decided, audience))}</b>
      </p>
      <Meter label="Viewers decided ahead" ratio={share(decided, audience)} />
      <Facts
        of={{
          Opens: openTime && clockTime(openTime),
          Closes: closeTime && clockTime(closeTime),
          Pace: state === 'running' && `${count(viewersPerSecond)} viewers/s`,
        }}
      />
    </>
  );
}

export function Funnel({ report: { events, errors } }: { report: Report }) {
  const most = Math.max(...QUARTILES.map(([event]) => events[event]));
  const faults = largestFirst(errors).map(([code, times]) => formatTimes(code, times));
  return (
    <>
      <ol className="funnel">
        {QUARTILES.map(([event, label]) => (
          <li key={event}>
            <span>{label}</span>
            <Meter label={label} ratio={share(events[event], most)} />
            <b>{count(events[event])}</b>
            <span className="quiet">{events.impression ? percent(events[event] / events.impression) : NONE}</span>
          </li>
        ))}
      </ol>
      {faults.length > 0 && <p className="quiet small">Player errors, by VAST code: {faults.join(', ')}</p>}
    </>
  );
}

export function SourceResults({ report }: { report: Report }) {
  if (report.sources.length === 0) return <Empty title="No source has been asked yet" />;
  const sources = report.sources.toSorted((a, b) => b.revenueMicros - a.revenueMicros || b.adsDecided - a.adsDecided);
  return (
    <Table headings={['Source', '#Requests', '#Latency', '#Ads won', '#Given', '#Impressions', '#Revenue']}>
      {sources.map(({ source, sourceKind, currency, demand, adsDecided, adsGiven, events, revenueMicros }) => {
        const failures = largestFirst(demand.outcomes).filter(([outcome]) => outcome !== 'ok');
        return (
          <tr key={`${sourceKind} ${source} ${currency}`}>
            <td>
              <SourceName id={source} kind={sourceKind} />
              <div className="quiet small">
                {failures.map(([outcome, times]) => formatTimes(sentence(outcome), times)).join(' · ')}
              </div>
            </td>
            <td className="number">{demand.requests ? count(demand.requests) : NONE}</td>
            <td className="number">{demand.requests ? latency(demand.meanLatencyMs) : NONE}</td>
            <td className="number">{count(adsDecided)}</td>
            <td className="number">{count(adsGiven)}</td>
            <td className="number">{count(events.impression)}</td>
            <td className="number">{revenue(revenueMicros, currency)}</td>
          </tr>
        );
      })}
    </Table>
  );
}

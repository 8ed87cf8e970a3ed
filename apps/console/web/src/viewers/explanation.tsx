import type { Explanation } from '../api/types';
import type { Candidate } from '../api/types';
import { Status } from '../ui/badge';
import { cpm, dayAndTime, latency, NONE, percent, plural, seconds, sentence, share } from '../ui/format';
import { Card, Figure, SourceName, Table } from '../ui/layout';
import { Empty } from '../ui/states';
import { GivenPod } from './given-pod';

/** The text for each reason why a candidate lost. A code that is not listed is shown as its own words. */
const LOSS_REASONS: Record<string, string> = {
  outbid: 'The time went to ads that are worth more together',
  below_floor: 'Its price is below the floor',
  too_long: 'Too long for the break',
  too_short: 'Shorter than the minimum ad length',
  repeated_creative: 'The same creative is already in the pod',
  advertiser_clash: 'Its advertiser is already in the pod',
  category_clash: 'Its category is already in the pod',
  slot_taken: 'Its place in the pod was taken',
  max_ads: 'The pod already has its maximum number of ads',
  unplayable: "The viewer's device cannot play it",
};

const nameOf = ({ title, creativeId, sourceId }: Partial<Candidate>) => title || creativeId || sourceId;

function whyLost({ reason, lostTo, detail }: Candidate, all: Candidate[]): string {
  const rival = lostTo && nameOf(all.find(({ id }) => id === lostTo) ?? { title: lostTo });
  const particular = rival ?? detail;
  return `${LOSS_REASONS[reason] ?? sentence(reason)}${particular ? `: ${particular}` : ''}`;
}

function Pod({ pod, candidates, currency, unfilledMs }: Explanation & { unfilledMs: number }) {
  return (
    <ol className="pod">
      {pod.map((slot, index) => {
        const winner = candidates.find(({ won, creativeId }) => won && creativeId === slot.creativeId);
        return (
          <li key={index} style={{ flexGrow: slot.durationMs }}>
            <b>{nameOf(winner ?? slot)}</b>
            <span>
              {seconds(slot.durationMs)} · {cpm(slot.priceMicros, currency)} CPM
            </span>
            <span>{slot.sourceId}</span>
          </li>
        );
      })}
      {unfilledMs > 0 && (
        <li className="unfilled" style={{ flexGrow: unfilledMs }}>
          <b>Unfilled</b>
          <span>{seconds(unfilledMs)}</span>
        </li>
      )}
    </ol>
  );
}

function Candidates({ candidates, currency }: Explanation) {
  if (candidates.length === 0) return <Empty title="No source offered an ad" />;
  return (
    <Table headings={['Ad', '#Length', '#CPM', 'Result']}>
      {candidates.map((each, index) => (
        <tr key={index}>
          <td>
            <span className="name">{nameOf(each)}</span>
            <div className="quiet small">
              {sentence(each.sourceKind)} {each.sourceId}
            </div>
          </td>
          <td className="number">{each.durationMs === undefined ? NONE : seconds(each.durationMs)}</td>
          <td className="number">{each.priceMicros === undefined ? NONE : cpm(each.priceMicros, currency)}</td>
          <td>
            {each.won ? (
              <Status tone="good" icon="check" label="Won" />
            ) : (
              <Status tone="idle" icon="dash" label="Lost" />
            )}
            {!each.won && <div className="quiet small">{whyLost(each, candidates)}</div>}
          </td>
        </tr>
      ))}
    </Table>
  );
}

function Answers({ sources }: Explanation) {
  if (sources.length === 0) return <Empty title="No ad server or bidder was asked" />;
  return (
    <ul className="entries">
      {sources.map(({ sourceId, sourceKind, outcome, latencyMs, detail }, index) => (
        <li key={index}>
          <div className="row apart">
            <span>
              <SourceName id={sourceId} kind={sourceKind} />
            </span>
            {outcome === 'ok' ? (
              <Status tone="good" icon="check" label="Answered" />
            ) : (
              <Status tone="warn" icon="warning" label={sentence(outcome)} />
            )}
          </div>
          <p className="quiet small">{[latencyMs && latency(latencyMs), detail].filter(Boolean).join(' · ')}</p>
        </li>
      ))}
    </ul>
  );
}

export function ExplanationView({ of }: { of: Explanation }) {
  const { pod, requestedMs, candidates, currency } = of;
  const filledMs = pod.reduce((sum, { durationMs }) => sum + durationMs, 0);
  const [adMs, breakMs] = of.given ? [of.given.adMs, of.given.breakMs] : [filledMs, requestedMs];
  const podPriceMicros = pod.reduce((sum, { priceMicros }) => sum + priceMicros, 0);
  return (
    <>
      <div className="figures">
        <Figure label="Decided" value={of.timing === 'prefetched' ? 'Ahead' : 'Just in time'}>
          At {dayAndTime(of.decideTime)}, for {of.adBreakId}
        </Figure>
        <Figure label="Fill" value={percent(Math.min(share(adMs, breakMs), 1))}>
          {seconds(adMs)} of {seconds(breakMs)}, as {of.given ? 'given' : 'decided'}
        </Figure>
        <Figure label="Pod CPM" value={cpm(podPriceMicros, currency)}>
          {of.proved ? 'No better pod exists' : 'The best that was found in time'}
        </Figure>
        <Figure label="Ads" value={pod.length}>
          From {plural(candidates.length, 'candidate')}
        </Figure>
      </div>
      <Card title="Pod">
        <Pod {...of} unfilledMs={requestedMs - filledMs} />
      </Card>
      <Card title="Given and seen">
        <GivenPod {...of} />
      </Card>
      <div className="columns top-aligned">
        <Card title="Candidates">
          <Candidates {...of} />
        </Card>
        <Card title="Sources">
          <Answers {...of} />
        </Card>
      </div>
    </>
  );
}

import { useNow } from '../api/clock';
import { breakPath } from '../api/paths';
import { POLL_MS, useAll, useGet, useReport } from '../api/queries';
import type { BreakDetail, Channel, Point, Prefetch } from '../api/types';
import { channelTrail, SimulatedTag, titleOf } from '../channels/channel-header';
import { channelHref, href } from '../shell/address';
import { useRights } from '../shell/rights';
import { CueView } from '../tools/cue-view';
import { clockTime, dayAndTime } from '../ui/format';
import { Card, PageHeader } from '../ui/layout';
import { Empty, Loaded } from '../ui/states';
import { CancelBreak, EditBreak, SendCue } from './actions';
import { Countdown, PhaseBadge } from './countdown';
import { isPending, spanOf } from './phase';
import { Funnel, PrefetchBadge, PrefetchProgress, ReportFigures, SourceResults } from './report-cards';
import { type Band, TrafficChart, TrafficLegend } from './traffic-chart';

/** Counts trail the events that announce them, so they are also polled until this long after the break. */
const SETTLING_MS = 60_000;

interface Props {
  channel: Channel;
  detail: BreakDetail;
}

function bandsOf(detail: BreakDetail, prefetch?: Prefetch): Band[] {
  const { startMs, endMs, hasStart } = spanOf(detail);
  const [fromMs, toMs] = [Date.parse(prefetch?.openTime ?? ''), Date.parse(prefetch?.closeTime ?? '')];
  const bands = [
    { label: 'Prefetch', style: 'upstream', fromMs, toMs: hasStart ? Math.min(toMs, startMs) : toMs },
    {
      label: detail.startTime ? 'On air' : 'Expected',
      style: 'viewers',
      fromMs: hasStart ? startMs : NaN,
      toMs: endMs,
    },
  ];
  return bands.filter((band) => band.toMs > band.fromMs);
}

function Header({ channel, detail }: Props) {
  const { mayOperate } = useRights();
  return (
    <PageHeader
      title={detail.adBreakId}
      trail={[...channelTrail(channel), { label: titleOf(channel), href: channelHref(channel) }]}
      badges={
        <>
          <PhaseBadge of={detail} />
          <SimulatedTag channel={channel} />
        </>
      }
    >
      {mayOperate && (
        <>
          {isPending(detail) && <CancelBreak channel={channel} of={detail} />}
          {detail.state === 'SCHEDULED' && <EditBreak channel={channel} of={detail} />}
          <SendCue channel={channel} scte35={isPending(detail) ? detail.scte35CueOut : undefined} />
        </>
      )}
    </PageHeader>
  );
}

function SampleViewers({ channel, detail: { adBreakId } }: Props) {
  const query = useGet<{ viewers: { sessionId: string; decideTime: string }[] }>(
    `${breakPath(channel, adBreakId)}/viewers`,
  );
  return (
    <Loaded query={query}>
      {({ viewers }) =>
        viewers.length === 0 ? (
          <Empty title="No pod has been decided yet" />
        ) : (
          <ul className="lines">
            {viewers.map(({ sessionId, decideTime }) => (
              <li key={sessionId}>
                <a className="name code" href={href(channel.network, 'viewers', sessionId, adBreakId)}>
                  {sessionId}
                </a>
                <span className="quiet">{clockTime(decideTime)}</span>
              </li>
            ))}
          </ul>
        )
      }
    </Loaded>
  );
}

function History({ timeline }: Pick<BreakDetail, 'timeline'>) {
  return (
    <ol className="history">
      {timeline.map(({ time, message }, index) => (
        <li key={index}>
          <time dateTime={time}>{dayAndTime(time)}</time>
          <p>{message}</p>
        </li>
      ))}
    </ol>
  );
}

function Dashboard({ channel, detail }: Props) {
  const path = breakPath(channel, detail.adBreakId);
  const isSettled = useNow() > spanOf(detail).endMs + SETTLING_MS && !isPending(detail);
  const pollMs = isSettled ? undefined : POLL_MS;
  const report = useReport(channel, detail.adBreakId, pollMs);
  const prefetch = useGet<Prefetch>(`${path}/prefetch`, pollMs);
  const series = useAll<Point>(`${path}/report/series`, 'points', pollMs);
  const bands = bandsOf(detail, prefetch.data);
  const scte35 = detail.servedBreak?.scte35CueOut ?? detail.scte35CueOut;

  return (
    <>
      <Header channel={channel} detail={detail} />
      <div className="figures">
        <Countdown to={detail} />
        {report.data && <ReportFigures report={report.data} />}
      </div>
      <div className="columns">
        <Card title="Requests per second" aside={<TrafficLegend />}>
          <Loaded query={series}>
            {(points) =>
              points.length + bands.length > 0 ? (
                <TrafficChart points={points} bands={bands} />
              ) : (
                <Empty title="No requests yet" />
              )
            }
          </Loaded>
        </Card>
        <div className="side">
          <Card title="Prefetch" aside={prefetch.data && <PrefetchBadge state={prefetch.data.state} />}>
            <Loaded query={prefetch}>
              {(data) => <PrefetchProgress prefetch={data} decided={report.data?.decisions.prefetched ?? 0} />}
            </Loaded>
          </Card>
          <Card title="Quartile funnel">
            <Loaded query={report}>{(data) => <Funnel report={data} />}</Loaded>
          </Card>
        </div>
        <div className="stack">
          <Card title="Demand">
            <Loaded query={report}>{(data) => <SourceResults report={data} />}</Loaded>
          </Card>
          <Card title="Cue">
            {detail.cue ? (
              <CueView cue={detail.cue} scte35={scte35} />
            ) : (
              <Empty title="No SCTE-35 cue">None was announced, and none has been seen.</Empty>
            )}
          </Card>
        </div>
        <div className="side top-aligned">
          <Card title="History">
            <History timeline={detail.timeline} />
          </Card>
          <Card title="Look up a viewer" aside={<span className="quiet small">A sample</span>}>
            <SampleViewers channel={channel} detail={detail} />
          </Card>
        </div>
      </div>
    </>
  );
}

export function BreakPage({ channel, adBreakId }: { channel: Channel; adBreakId: string }) {
  const query = useGet<BreakDetail>(breakPath(channel, adBreakId));
  return <Loaded query={query}>{(detail) => <Dashboard channel={channel} detail={detail} />}</Loaded>;
}

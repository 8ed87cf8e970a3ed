import type { ViewerSample } from '../api/types';
import { breakPath } from '../api/paths';
import { useGet, useReport } from '../api/queries';
import type { BreakDetail, Channel } from '../api/types';
import { channelTrail, SimulatedTag, titleOf } from '../navigation/channel-header';
import { channelHref, href } from '../navigation/address';
import { useRights } from '../state/rights';
import { CueView } from '../cues/cue-view';
import { clockTime, dayAndTime } from '../ui/format';
import { Card, PageHeader } from '../ui/layout';
import { Empty, Loaded } from '../ui/states';
import { CancelBreak, EditBreak, SendCue } from './actions';
import { BreakTraffic, usePollMs, usePrefetch } from './break-traffic';
import { Countdown, PhaseBadge } from './countdown';
import { isPending } from './phase';
import { Funnel, PrefetchBadge, PrefetchProgress, ReportFigures, SourceResults } from './report-cards';
import { Stages } from './stages-card';
import { TrafficLegend } from './traffic-chart';

interface Props {
  channel: Channel;
  detail: BreakDetail;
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
          {(isPending(detail) || (detail.state === 'COMPLETE' && !detail.startTime)) && (
            <CancelBreak channel={channel} of={detail} />
          )}
          {detail.state === 'SCHEDULED' && <EditBreak channel={channel} of={detail} />}
          <SendCue channel={channel} scte35={isPending(detail) ? detail.scte35CueOut : undefined} />
        </>
      )}
    </PageHeader>
  );
}

function SampleViewers({ channel, detail: { adBreakId } }: Props) {
  const query = useGet<ViewerSample>(`${breakPath(channel, adBreakId)}/viewers`);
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
                <time className="quiet" dateTime={decideTime}>
                  {clockTime(decideTime)}
                </time>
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
  const report = useReport(channel, detail.adBreakId, usePollMs(detail));
  const prefetch = usePrefetch(channel, detail);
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
          <BreakTraffic channel={channel} of={detail} />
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
          <Card title="Decided, given and seen">
            <Loaded query={report}>{(data) => <Stages report={data} />}</Loaded>
          </Card>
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

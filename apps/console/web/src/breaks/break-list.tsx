import { useState } from 'react';
import { channelPath } from '../api/paths';
import { usePages, useReport } from '../api/queries';
import type { Break, Channel } from '../api/types';
import { channelHref } from '../navigation/address';
import { count, dayAndTime, NONE, percent, revenue, seconds } from '../ui/format';
import { Card, SegmentedControl, Table } from '../ui/layout';
import { Empty, Loaded, ShowMore } from '../ui/states';
import { PhaseBadge } from './countdown';
import { spanOf } from './phase';

const PAGE_SIZE = 12;

const FILTERS: [string, string][] = [
  ['', 'All'],
  ['SCHEDULED', 'Scheduled'],
  ['DECISIONED', 'Deciding'],
  ['COMPLETE', 'Complete'],
  ['EXPIRED', 'Expired'],
];

function Row({ channel, adBreak }: { channel: Channel; adBreak: Break }) {
  const { data } = useReport(channel, adBreak.adBreakId);
  const report = data?.viewers ? data : undefined;
  const { startMs, endMs, hasStart } = spanOf(adBreak);
  return (
    <tr>
      <td>
        <a className="name" href={channelHref(channel, 'breaks', adBreak.adBreakId)}>
          {adBreak.adBreakId}
        </a>
      </td>
      <td>
        <PhaseBadge of={adBreak} />
      </td>
      <td className="number">{hasStart ? dayAndTime(startMs) : 'On cue'}</td>
      <td className="number">{seconds(Math.max(endMs - startMs, 0))}</td>
      <td className="number">{report ? count(report.viewers) : NONE}</td>
      <td className="number">{report ? percent(report.fillRate) : NONE}</td>
      <td className="number">{report ? revenue(report.revenueMicros, report.currency) : NONE}</td>
    </tr>
  );
}

export function BreakList({ channel }: { channel: Channel }) {
  const [state, setState] = useState('');
  const path = `${channelPath(channel)}/breaks?pageSize=${PAGE_SIZE}${state && `&state=${state}`}`;
  const query = usePages<Break>(path, 'breaks');
  return (
    <Card title="Breaks" aside={<SegmentedControl label="State" options={FILTERS} value={state} onChange={setState} />}>
      <Loaded query={query}>
        {(breaks) =>
          breaks.length === 0 ? (
            <Empty title={state ? 'No break is in this state' : 'No breaks yet'}>
              A break appears here when it is announced, or when its cue comes.
            </Empty>
          ) : (
            <Table headings={['Break', 'State', '#Start', '#Length', '#Viewers', '#Fill', '#Revenue']}>
              {breaks.map((adBreak) => (
                <Row key={adBreak.adBreakId} channel={channel} adBreak={adBreak} />
              ))}
            </Table>
          )
        }
      </Loaded>
      <ShowMore of={query} />
    </Card>
  );
}

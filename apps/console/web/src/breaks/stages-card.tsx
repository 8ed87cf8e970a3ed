import type { Report } from '../api/types';
import { count, NONE, percent, seconds } from '../ui/format';
import { Table } from '../ui/layout';
import { reasonText } from '../ui/reasons';

const time = (value: number): string => `${count(Math.round(value))} s`;

/** Shows what was decided, what viewers were given and what their players reported, side by side. */
export function Stages({ report: { decided, given, seen, adsDecided, adsGiven } }: { report: Report }) {
  const fill = ({ viewers, fillRate }: Report['decided']): string => (viewers ? percent(fillRate) : NONE);
  const rows = [
    ['Pods', count(decided.viewers), count(given.viewers), NONE],
    ['Full pods', count(decided.fullPods), count(given.fullPods), NONE],
    ['Fill', fill(decided), fill(given), NONE],
    ['Ads', count(adsDecided), count(adsGiven), count(seen.ads)],
    ['Ad time', time(decided.filledSeconds), time(given.adSeconds), time(seen.adSeconds)],
    ['Slate', NONE, time(given.slateSeconds), NONE],
    ['Programme', NONE, time(given.contentSeconds), NONE],
  ];
  const causes = Object.entries(given.unfilledSecondsByReason).sort(([, a], [, b]) => b - a);
  return (
    <>
      <Table headings={['Measure', '#Decided', '#Given', '#Seen']}>
        {rows.map(([label, ...values]) => (
          <tr key={label}>
            <td>{label}</td>
            {values.map((value, column) => (
              <td key={column} className="number">
                {value}
              </td>
            ))}
          </tr>
        ))}
      </Table>
      {causes.map(([cause, lostSeconds]) => (
        <p key={cause} className="quiet small">
          {seconds(lostSeconds * 1000)} given without ads: {reasonText(cause)}
        </p>
      ))}
    </>
  );
}

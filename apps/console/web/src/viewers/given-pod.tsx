import type { GivenAndSeen } from '../api/types';
import { Status } from '../ui/badge';
import { dayAndTime, NONE, seconds, words } from '../ui/format';
import { Table } from '../ui/layout';
import { reasonText } from '../ui/reasons';
import { Empty } from '../ui/states';

export function GivenPod({ given, seen }: GivenAndSeen) {
  if (!given) return <Empty title="The viewer has not asked for this pod" />;
  const { format, giveTime, ads, adMs, slateMs, contentMs, leftOut, fallback } = given;
  const eventsOf = (slot: number): string =>
    seen
      .find((ad) => ad.slot === slot)
      ?.events.map(words)
      .join(', ') ?? NONE;
  return (
    <>
      <p className="quiet">
        Given as {format.toUpperCase()} at {dayAndTime(giveTime)}: {seconds(adMs)} of ads, {seconds(slateMs)} of slate
        and {seconds(contentMs)} of programme. {fallback && `${reasonText(fallback)}.`}
      </p>
      {ads.length + leftOut.length > 0 && (
        <Table headings={['Ad', '#Length', 'Given', 'Seen']}>
          {ads.map(({ slot, creativeId, durationMs }) => (
            <tr key={slot}>
              <td className="name">{creativeId}</td>
              <td className="number">{seconds(durationMs)}</td>
              <td>
                <Status tone="good" icon="check" label="Given" />
              </td>
              <td>{eventsOf(slot)}</td>
            </tr>
          ))}
          {leftOut.map(({ slot, creativeId, reason }) => (
            <tr key={slot}>
              <td className="name">{creativeId}</td>
              <td className="number">{NONE}</td>
              <td>
                <Status tone="warn" icon="warning" label="Left out" />
                <div className="quiet small">{reasonText(reason)}</div>
              </td>
              <td>{NONE}</td>
            </tr>
          ))}
        </Table>
      )}
    </>
  );
}

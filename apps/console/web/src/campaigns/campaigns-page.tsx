import { useMutation } from '@tanstack/react-query';
import { call } from '../api/client';
import { campaignPath } from '../api/paths';
import { POLL_MS, refresh, usePages } from '../api/queries';
import type { Campaign } from '../api/types';
import { href } from '../navigation/address';
import { useRights } from '../state/rights';
import { Badge, type BadgeProps } from '../ui/badge';
import { count, dayAndTime, money, NONE, percent, sentence } from '../ui/format';
import { Meter, PageHeader, Table } from '../ui/layout';
import { Empty, Loaded, ShowMore } from '../ui/states';
import { amounts } from './amounts';

export const CAMPAIGN_BADGES: Record<Campaign['state'], BadgeProps> = {
  scheduled: { tone: 'idle', icon: 'clock', label: 'Scheduled' },
  active: { tone: 'good', icon: 'ahead', label: 'Active' },
  paused: { tone: 'warn', icon: 'pause', label: 'Paused' },
  completed: { tone: 'info', icon: 'check', label: 'Completed' },
  ended: { tone: 'idle', icon: 'dash', label: 'Ended' },
};

const HEADINGS = ['Campaign', 'State', '#CPM', '#Impressions', 'Goal', '#Revenue', '#Ends'];

function PauseButton({ network, campaign: { id, paused } }: { network: string; campaign: Campaign }) {
  const { mutate, error, isPending } = useMutation({
    mutationFn: () => call('PATCH', campaignPath(network, id), { paused: !paused }),
    onSuccess: () => refresh(),
  });
  return (
    <>
      <button type="button" className="chip" aria-busy={isPending} onClick={() => !isPending && mutate()}>
        {paused ? 'Resume' : 'Pause'}
      </button>
      {error && (
        <p className="field-error" role="alert">
          {error.message}
        </p>
      )}
    </>
  );
}

function Row({ network, campaign }: { network: string; campaign: Campaign }) {
  const { id, displayName, advertiser, kind, state, cpm, currency, delivery, impressionGoal, endTime } = campaign;
  const { mayConfigure } = useRights();
  return (
    <tr>
      <td>
        <a className="name" href={href(network, 'campaigns', id)}>
          {displayName ?? id}
        </a>
        <div className="quiet small">{[sentence(kind), advertiser].filter(Boolean).join(' · ')}</div>
      </td>
      <td>
        <Badge {...CAMPAIGN_BADGES[state]} />
      </td>
      <td className="number">{money(cpm, currency)}</td>
      <td className="number">{count(delivery.impressions)}</td>
      <td>
        {impressionGoal && <Meter label="Goal" ratio={delivery.impressions / impressionGoal} />}
        <span className="quiet small nowrap">
          {impressionGoal ? `${percent(delivery.impressions / impressionGoal)} of ${count(impressionGoal)}` : NONE}
        </span>
      </td>
      <td className="number">{amounts(delivery.revenueMicrosByCurrency, currency)}</td>
      <td className="number">{endTime ? dayAndTime(endTime) : NONE}</td>
      {mayConfigure && (
        <td className="number">
          <PauseButton network={network} campaign={campaign} />
        </td>
      )}
    </tr>
  );
}

export function CampaignsPage({ network }: { network: string }) {
  const query = usePages<Campaign>(campaignPath(network), 'campaigns', POLL_MS);
  const { mayConfigure } = useRights();
  return (
    <>
      <PageHeader title="Campaigns" summary="Direct-sold and house ads. They compete with ad servers and bidders.">
        {mayConfigure && (
          <a className="button primary" href={href(network, 'new-campaign')}>
            New campaign
          </a>
        )}
      </PageHeader>
      <div className="card">
        <Loaded query={query}>
          {(campaigns) =>
            campaigns.length === 0 ? (
              <Empty title="No campaigns yet">A house campaign keeps a break filled when other demand is down.</Empty>
            ) : (
              <Table headings={mayConfigure ? [...HEADINGS, '#Action'] : HEADINGS}>
                {campaigns.map((campaign) => (
                  <Row key={campaign.id} network={network} campaign={campaign} />
                ))}
              </Table>
            )
          }
        </Loaded>
        <ShowMore of={query} />
      </div>
    </>
  );
}

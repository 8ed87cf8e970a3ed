import { call } from '../api/client';
import { campaignPath } from '../api/paths';
import { POLL_MS, refresh, useGet } from '../api/queries';
import type { Campaign } from '../api/types';
import { Editor } from '../forms/editor';
import { ConfirmButton } from '../forms/form';
import { go, href } from '../navigation/address';
import { useRights } from '../state/rights';
import { Badge } from '../ui/badge';
import { plural } from '../ui/format';
import { PageHeader } from '../ui/layout';
import { Loaded } from '../ui/states';
import { toast } from '../ui/toast';
import { amounts } from './amounts';
import { BLANK_CREATIVE, CampaignFields } from './campaign-fields';
import { CAMPAIGN_BADGES } from './campaigns-page';

const campaignTrail = (network: string) => [{ label: 'Campaigns', href: href(network, 'campaigns') }];

export function NewCampaignPage({ network }: { network: string }) {
  const create = async (draft: object) => {
    const saved = await call<Campaign>('POST', campaignPath(network), draft);
    toast('The campaign is created.');
    go(href(network, 'campaigns'));
    return saved;
  };
  return (
    <>
      <PageHeader title="New campaign" trail={campaignTrail(network)} />
      <Editor<object> stored={{ creatives: [BLANK_CREATIVE] }} label="Create campaign" onSave={create}>
        <CampaignFields isNew />
      </Editor>
    </>
  );
}

function describeSpend({ delivery, currency }: Campaign): string {
  const { impressions, revenueMicrosByCurrency: earned, costMicrosByCurrency: spent } = delivery;
  const cost = Object.values(spent).some(Boolean) ? `, of which supply partners billed ${amounts(spent)}` : '';
  return `${plural(impressions, 'impression')} so far, worth ${amounts(earned, currency)}${cost}`;
}

function StoredCampaign({ network, campaign }: { network: string; campaign: Campaign }) {
  const { mayConfigure } = useRights();
  const { id, displayName = id, state } = campaign;
  const save = async (draft: object) => {
    const saved = await call<Campaign>('PUT', campaignPath(network, id), draft);
    toast('The campaign is saved.');
    void refresh();
    return saved;
  };
  const remove = async () => {
    await call('DELETE', campaignPath(network, id));
    toast('The campaign is deleted.');
    go(href(network, 'campaigns'));
  };
  return (
    <>
      <PageHeader
        title={displayName}
        trail={campaignTrail(network)}
        badges={<Badge {...CAMPAIGN_BADGES[state]} />}
        summary={describeSpend(campaign)}
      >
        {mayConfigure && (
          <ConfirmButton label="Delete campaign" question={`Delete ${displayName}?`} onConfirm={remove}>
            Its ads are left out of pods that are decided but not yet given to their viewers. Pods already given are
            unchanged, and reports keep its figures.
          </ConfirmButton>
        )}
      </PageHeader>
      <Editor stored={campaign} omit={['id', 'state', 'delivery']} label="Save campaign" onSave={save}>
        <CampaignFields />
      </Editor>
    </>
  );
}

export function CampaignPage({ network, id }: { network: string; id: string }) {
  const query = useGet<Campaign>(campaignPath(network, id), POLL_MS);
  return <Loaded query={query}>{(campaign) => <StoredCampaign network={network} campaign={campaign} />}</Loaded>;
}

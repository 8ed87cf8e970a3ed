import { channelPath } from '../api/paths';
import { useGet } from '../api/queries';
import type { Channel, ChannelName } from '../api/types';
import { BreakPage } from '../breaks/break-page';
import { CampaignPage, NewCampaignPage } from '../campaigns/campaign-page';
import { CampaignsPage } from '../campaigns/campaigns-page';
import { ChannelPage } from '../channels/channel-page';
import { NewChannelPage, SettingsPage } from '../channels/settings-page';
import { ChannelsPage } from '../channels/channels-page';
import { PreviewPage } from '../preview/preview-page';
import { CueDecoderPage } from '../cues/cue-decoder-page';
import { VastInspectorPage } from '../vast/vast-inspector-page';
import { Empty, Loaded } from '../ui/states';
import { ViewerPage } from '../viewers/viewer-page';

export const SECTIONS = {
  channels: 'Channels',
  campaigns: 'Campaigns',
  viewers: 'Viewers',
  scte35: 'SCTE-35',
  vast: 'VAST',
};

export const sectionOf = ([first = 'channels']: string[]): string => first.replace(/^new-(.*)/, '$1s');

const NoSuchPage = () => <Empty title="There is no such page">Choose a section above.</Empty>;

function ChannelPages({ name, page: [tab, adBreakId] }: { name: ChannelName; page: string[] }) {
  const query = useGet<Channel>(channelPath(name));
  return (
    <Loaded query={query}>
      {(channel) => {
        if (!tab) return <ChannelPage channel={channel} />;
        if (tab === 'preview') return <PreviewPage channel={channel} />;
        if (tab === 'settings') return <SettingsPage channel={channel} />;
        return tab === 'breaks' && adBreakId ? <BreakPage channel={channel} adBreakId={adBreakId} /> : <NoSuchPage />;
      }}
    </Loaded>
  );
}

export function Page({ network, page: [section = 'channels', id, ...rest] }: { network: string; page: string[] }) {
  switch (section) {
    case 'channels':
      return id ? <ChannelPages name={{ network, assetKey: id }} page={rest} /> : <ChannelsPage network={network} />;
    case 'new-channel':
      return <NewChannelPage network={network} />;
    case 'campaigns':
      return id ? <CampaignPage network={network} id={id} /> : <CampaignsPage network={network} />;
    case 'new-campaign':
      return <NewCampaignPage network={network} />;
    case 'viewers':
      return <ViewerPage network={network} sessionId={id} adBreakId={rest[0]} />;
    case 'scte35':
      return <CueDecoderPage network={network} />;
    case 'vast':
      return <VastInspectorPage network={network} />;
    default:
      return <NoSuchPage />;
  }
}

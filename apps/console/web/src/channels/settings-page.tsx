import { RequestError, call, isNotFound } from '../api/client';
import { channelPath } from '../api/paths';
import { refresh } from '../api/queries';
import type { Channel, ChannelName } from '../api/types';
import { Editor } from '../forms/editor';
import { ConfirmButton } from '../forms/form';
import { channelHref, go, href } from '../navigation/address';
import { useRights } from '../state/rights';
import { PageHeader } from '../ui/layout';
import { toast } from '../ui/toast';
import { ChannelFields } from './channel-fields';
import { ChannelHeader, channelTrail, titleOf } from '../navigation/channel-header';

async function put(name: ChannelName, settings: object): Promise<Channel> {
  const saved = await call<Channel>('PUT', channelPath(name), settings);
  toast('The channel is saved.');
  void refresh();
  return saved;
}

async function exists(name: ChannelName): Promise<boolean> {
  try {
    await call('GET', channelPath(name));
    return true;
  } catch (error) {
    if (isNotFound(error)) return false;
    throw error;
  }
}

export function NewChannelPage({ network }: { network: string }) {
  const create = async ({ assetKey, ...settings }: Record<string, unknown>) => {
    if (typeof assetKey !== 'string') throw RequestError.at('assetKey', 'is required');
    const name = { network, assetKey: assetKey.trim() };
    // PUT also replaces, and a new channel must not wipe out one that is on air.
    if (await exists(name)) throw RequestError.at('assetKey', 'is taken by another channel');
    const saved = await put(name, settings);
    go(channelHref(saved));
    return saved;
  };
  return (
    <>
      <PageHeader title="New channel" trail={channelTrail({ network })} />
      <Editor<Partial<Channel>> stored={{}} label="Create channel" onSave={create}>
        <ChannelFields isNew />
      </Editor>
    </>
  );
}

export function SettingsPage({ channel }: { channel: Channel }) {
  const { mayConfigure } = useRights();
  const remove = async () => {
    await call('DELETE', channelPath(channel));
    toast('The channel is deleted.');
    go(href(channel.network, 'channels'));
  };
  return (
    <>
      <ChannelHeader channel={channel} tab="Settings">
        {mayConfigure && (
          <ConfirmButton label="Delete channel" question={`Delete ${titleOf(channel)}?`} onConfirm={remove}>
            Its pending breaks are withdrawn and its viewers get no more ads. This cannot be undone.
          </ConfirmButton>
        )}
      </ChannelHeader>
      <Editor stored={channel} omit={['id', 'assetKey']} label="Save channel" onSave={(draft) => put(channel, draft)}>
        <ChannelFields />
      </Editor>
    </>
  );
}

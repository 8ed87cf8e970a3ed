import type { DecodedCue } from '../api/types';
import { useState } from 'react';
import { call } from '../api/client';
import { channelPath } from '../api/paths';
import { useChannels } from '../api/queries';
import type { Channel } from '../api/types';
import { titleOf } from '../navigation/channel-header';
import { SelectField, TextField } from '../forms/fields';
import { Form, Submit } from '../forms/form';
import { Card, PageHeader } from '../ui/layout';
import { Empty, Loaded } from '../ui/states';
import { CueView, describeSignals, SampleCues } from './cue-view';

function Decoder({ first, channels }: { first: Channel; channels: Channel[] }) {
  const [decoded, setDecoded] = useState<DecodedCue>();
  const decode = async ({ assetKey, scte35 }: { assetKey: string; scte35?: string }) => {
    setDecoded(undefined);
    setDecoded(await call<DecodedCue>('POST', `${channelPath({ ...first, assetKey })}/cues/decode`, { scte35 }));
  };
  return (
    <div className="columns even top-aligned">
      <Card title="Cue">
        <Form initial={{ assetKey: first.assetKey }} onSubmit={decode}>
          <TextField path="scte35" label="Base64 or hex" rows={6} />
          <SampleCues />
          <SelectField
            path="assetKey"
            label="Channel"
            hint="Its settings say which segmentation types open a break."
            options={channels.map((each) => [each.assetKey, titleOf(each)])}
          />
          <Submit label="Decode" />
        </Form>
      </Card>
      <Card title="Decoded">
        {decoded ? (
          <>
            <p className="verdict">{describeSignals(decoded.signals)}</p>
            <CueView cue={decoded.cue} open />
          </>
        ) : (
          <Empty title="Nothing decoded yet">Paste a cue, or choose a sample.</Empty>
        )}
      </Card>
    </div>
  );
}

export function CueDecoderPage({ network }: { network: string }) {
  const query = useChannels(network);
  return (
    <>
      <PageHeader title="SCTE-35 decoder" summary="What a cue says, and what it would do. Nothing is acted on." />
      <Loaded query={query}>
        {(channels) =>
          channels[0] ? (
            <Decoder first={channels[0]} channels={channels} />
          ) : (
            <Empty title="Create a channel first">
              A cue is read with a channel's settings. Without one, use <code>breakwater scte35 decode</code>.
            </Empty>
          )
        }
      </Loaded>
    </>
  );
}

import type { ReactNode } from 'react';
import { useDraft, valueAt } from '../forms/draft';
import { Section } from '../forms/editor';
import { CheckField, ListField, SelectField, TextField } from '../forms/fields';

function SourceFields({ at, timeout, children }: { at: string; timeout: string; children: ReactNode }) {
  const headers = valueAt(useDraft().value, `${at}.headersSet`);
  const hint = Array.isArray(headers)
    ? `Secret headers (${headers.join(', ')}) are kept while the id and the host stay the same.`
    : undefined;
  return (
    <>
      <TextField path={`${at}.id`} label="Id" />
      <div className="rest-of-row">
        <TextField path={`${at}.url`} label="URL" placeholder="https://" hint={hint} />
      </div>
      <TextField path={`${at}.timeout`} label="Timeout" kind="duration" placeholder={timeout} />
      <TextField path={`${at}.maxQps`} label="Requests a second" kind="number" placeholder="No cap" />
      <TextField path={`${at}.priority`} label="Priority" kind="number" placeholder="0" />
      {children}
    </>
  );
}

function TokenFields() {
  const { value, set } = useDraft();
  const isStored = valueAt(value, 'hmacKeySet') === true;
  return (
    <>
      <div className="fields">
        <TextField
          path="hmacKey"
          label="HMAC key"
          kind="secret"
          wide
          hint={isStored ? 'A key is stored. Leave this empty to keep it.' : 'No key is stored.'}
        />
        <CheckField path="requireSessionToken" label="Sessions and ad tags need a token" wide />
      </div>
      {isStored && (
        <button type="button" className="button add" onClick={() => set('hmacKeySet', false)}>
          Remove the stored key
        </button>
      )}
    </>
  );
}

export function ChannelFields({ isNew }: { isNew?: boolean }) {
  return (
    <>
      <Section title="Channel" about="What it is called, and what its ads are priced in.">
        <div className="fields">
          {isNew && <TextField path="assetKey" label="Asset key" hint="Its name in URLs. It cannot be changed." wide />}
          <TextField path="displayName" label="Display name" wide />
          <TextField path="customAssetKey" label="Custom asset key" hint="A second name, for encoders." wide />
          <TextField path="currency" label="Currency" placeholder="USD" />
          <TextField path="floorCpm" label="Floor CPM" kind="number" placeholder="0" />
        </div>
      </Section>
      <Section title="Origin" about="The live stream: where cues are read, and what ads are stitched into.">
        <div className="fields">
          <TextField path="origin.hlsUrl" label="HLS playlist" placeholder="https://" wide />
          <TextField path="origin.dashUrl" label="DASH manifest" placeholder="https://" wide />
          <CheckField path="cues.watchOrigin" label="Watch it for cues" byDefault wide />
        </div>
      </Section>
      <Section title="Deciding" about="How far ahead pods are decided, and how long a late viewer may wait.">
        <div className="fields">
          <TextField path="prefetch.lead" label="Prefetch lead" kind="duration" placeholder="60s" />
          <TextField path="prefetch.margin" label="Prefetch margin" kind="duration" placeholder="2s" />
          <TextField path="justInTimeDeadline" label="Just-in-time deadline" kind="duration" placeholder="2s" />
          <TextField path="pod.maxAds" label="Most ads in a pod" kind="number" placeholder="12" />
        </div>
      </Section>
      <Section title="Ad servers" about="VAST tags, called once for each viewer and break.">
        <ListField path="adServers" noun="ad server">
          {(at) => (
            <SourceFields at={at} timeout="2s">
              <TextField path={`${at}.cpm`} label="CPM if unpriced" kind="number" placeholder="0" />
            </SourceFields>
          )}
        </ListField>
      </Section>
      <Section title="Bidders" about="OpenRTB endpoints that bid on each viewer's break.">
        <ListField path="bidders" noun="bidder">
          {(at) => (
            <SourceFields at={at} timeout="0.5s">
              <SelectField
                path={`${at}.version`}
                label="OpenRTB"
                options={['2.6', '2.5'].map((version) => [version, version])}
              />
            </SourceFields>
          )}
        </ListField>
      </Section>
      <Section title="Tokens" about="The secret that signs players' auth-token values. It is never read back.">
        <TokenFields />
      </Section>
    </>
  );
}

import { useDraft, valueAt } from '../forms/draft';
import { Section } from '../forms/editor';
import { CheckField, ListField, SelectField, TextField } from '../forms/fields';
import { SegmentedControl } from '../ui/layout';

export const BLANK_CREATIVE = { mediaFiles: [{}] };

const KINDS: [string, string][] = [
  ['direct', 'Direct-sold'],
  ['house', 'House'],
];
const PACINGS: [string, string][] = [
  ['even', 'Even'],
  ['asap', 'As fast as possible'],
];
const FORMS: [string, string][] = [
  ['media', 'Media file'],
  ['tag', 'VAST tag'],
];

function CreativeFields({ at }: { at: string }) {
  const { value, set } = useDraft();
  const creative = (valueAt(value, at) ?? {}) as Record<string, unknown>;
  const form = creative.mediaFiles ? 'media' : 'tag';
  const changeForm = (next: string) => {
    // The API refuses the fields of one form beside those of the other.
    const { mediaFiles, skipAfter, clickThroughUrl, vastTagUrl, ...common } = creative;
    if (next !== form) set(at, next === 'media' ? { ...common, ...BLANK_CREATIVE } : common);
  };
  return (
    <>
      <TextField path={`${at}.title`} label="Title" wide />
      <TextField path={`${at}.duration`} label="Length" kind="duration" placeholder="30s" />
      <div className="field unlabelled">
        <SegmentedControl label="Form of the creative" options={FORMS} value={form} onChange={changeForm} />
      </div>
      {form === 'media' ? (
        <>
          <TextField path={`${at}.mediaFiles[0].url`} label="Media URL" placeholder="https://" wide />
          <TextField path={`${at}.clickThroughUrl`} label="Click-through URL" wide />
        </>
      ) : (
        <TextField path={`${at}.vastTagUrl`} label="Tag URL" placeholder="https://" wide />
      )}
    </>
  );
}

export function CampaignFields({ isNew }: { isNew?: boolean }) {
  return (
    <>
      <Section title="Campaign" about="A higher priority goes first, whatever the price. House ads go last.">
        <div className="fields">
          <TextField path="displayName" label="Name" wide />
          {isNew && <TextField path="id" label="Id" placeholder="A UUID" />}
          <SelectField path="kind" label="Kind" options={KINDS} />
          <TextField path="cpm" label="CPM" kind="number" placeholder="0" />
          <TextField path="currency" label="Currency" placeholder="The channel's" />
          <TextField path="priority" label="Priority" kind="number" placeholder="0" />
          <CheckField path="paused" label="Paused" />
        </div>
      </Section>
      <Section title="Creatives" about="The ads themselves. At least one is needed.">
        <ListField path="creatives" noun="creative" blank={BLANK_CREATIVE}>
          {(at) => <CreativeFields at={at} />}
        </ListField>
      </Section>
      <Section title="Advertiser" about="Ads of one advertiser or category are kept out of the same pod.">
        <div className="fields">
          <TextField path="advertiser" label="Advertiser" />
          <TextField path="advertiserDomain" label="Domain" />
          <TextField path="categories" label="IAB categories" kind="list" hint="Such as IAB2, IAB17." wide />
        </div>
      </Section>
      <Section title="Flight" about="When it runs, and how much. Even pacing needs a goal and an end.">
        <div className="fields">
          <TextField path="startTime" label="Start" kind="time" />
          <TextField path="endTime" label="End" kind="time" />
          <TextField path="impressionGoal" label="Impression goal" kind="number" placeholder="No goal" />
          <SelectField path="pacing" label="Pacing" options={PACINGS} />
        </div>
        <ListField path="frequencyCaps" noun="frequency cap">
          {(at) => (
            <>
              <TextField path={`${at}.impressions`} label="Impressions for a viewer" kind="number" />
              <TextField path={`${at}.per`} label="In any" kind="duration" placeholder="24h" />
            </>
          )}
        </ListField>
      </Section>
      <Section title="Targeting" about="Separate values with commas. An empty list targets everything.">
        <div className="fields">
          <TextField path="targeting.channels" label="Channels" kind="list" hint="Asset keys." wide />
          <TextField path="targeting.deviceTypes" label="Devices" kind="list" hint="ctv, phone, tablet, desktop" />
          <TextField path="targeting.countries" label="Countries" kind="list" hint="Such as US, GB." />
        </div>
      </Section>
    </>
  );
}

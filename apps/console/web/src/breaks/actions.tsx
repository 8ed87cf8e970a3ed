import { useState } from 'react';
import { call } from '../api/client';
import { serverNow } from '../api/clock';
import { channelPath, announcementPath } from '../api/paths';
import { refresh } from '../api/queries';
import type { Break, Channel, Signal } from '../api/types';
import { useDraft } from '../forms/draft';
import { TextField } from '../forms/fields';
import { ConfirmButton, Form, Submit } from '../forms/form';
import { channelHref, go } from '../navigation/address';
import { describeSignals, SampleCues } from '../cues/cue-view';
import { DialogButton } from '../ui/dialog';
import { toast } from '../ui/toast';

const EDITABLE = ['expectedDuration', 'expectedStartTime', 'expireDuration', 'scte35CueOut'] as const;
type Announcement = Partial<Pick<Break, (typeof EDITABLE)[number] | 'adBreakId'>>;

const QUICK_STARTS = { 'In 30 s': 30, 'In 1 min': 60, 'In 2 min': 120, 'In 5 min': 300 };

const timeIn = (seconds: number): string => new Date((Math.round(serverNow() / 1000) + seconds) * 1000).toISOString();

function AnnouncementFields() {
  const { set } = useDraft();
  return (
    <>
      <div className="fields pair">
        <TextField path="expectedDuration" label="Length" kind="duration" hint="In seconds." />
        <TextField path="expectedStartTime" label="Start" kind="time" hint="If empty, prefetch begins at once." />
      </div>
      <div className="row" role="group" aria-label="Shortcuts for the time">
        {Object.entries(QUICK_STARTS).map(([label, seconds]) => (
          <button key={label} type="button" className="chip" onClick={() => set('expectedStartTime', timeIn(seconds))}>
            {label}
          </button>
        ))}
        <button type="button" className="chip" onClick={() => set('expectedStartTime', undefined)}>
          No set time
        </button>
      </div>
      <TextField path="scte35CueOut" label="Expected cue" rows={2} hint="Optional. SCTE-35, in Base64 or hex." />
    </>
  );
}

export function AnnounceBreak({ channel }: { channel: Channel }) {
  const announce = async ({ adBreakId, ...announcement }: Announcement) => {
    const query = adBreakId ? `?adBreakId=${encodeURIComponent(adBreakId)}` : '';
    const { name } = await call<{ name: string }>('POST', announcementPath(channel) + query, announcement);
    toast('The break is announced.');
    go(channelHref(channel, 'breaks', name.slice(name.lastIndexOf('/') + 1)));
  };
  return (
    <DialogButton label="Announce a break" look="primary">
      {() => (
        <Form<Announcement> initial={{ expectedDuration: '30s', expectedStartTime: timeIn(120) }} onSubmit={announce}>
          <TextField path="adBreakId" label="Break id" placeholder="half-time" hint="Optional. A UUID by default." />
          <AnnouncementFields />
          <Submit label="Announce" />
        </Form>
      )}
    </DialogButton>
  );
}

function EditForm({ channel, of, onDone }: { channel: Channel; of: Break; onDone: () => void }) {
  const [opened] = useState(of);
  const save = async (draft: Announcement) => {
    // Only the fields changed here are sent, so the rest stay as the encoder set them, even if it has just done so.
    const changed = EDITABLE.filter((field) => draft[field] !== opened[field]);
    if (changed.length === 0) return onDone();
    const patch = Object.fromEntries(changed.map((field) => [field, draft[field]]));
    await call('PATCH', `${announcementPath(channel, of.adBreakId)}?updateMask=${changed.join()}`, patch);
    toast('The break is changed.');
    void refresh();
    onDone();
  };
  return (
    <Form<Announcement> initial={opened} onSubmit={save}>
      <AnnouncementFields />
      <TextField path="expireDuration" label="Expires after" kind="duration" hint="If no cue has come by then." />
      <Submit label="Save" />
    </Form>
  );
}

export function EditBreak(props: { channel: Channel; of: Break }) {
  return <DialogButton label="Edit break">{(close) => <EditForm {...props} onDone={close} />}</DialogButton>;
}

export function CancelBreak({ channel, of: { adBreakId } }: { channel: Channel; of: Break }) {
  const cancel = async () => {
    await call('DELETE', announcementPath(channel, adBreakId));
    toast(`The break ${adBreakId} is cancelled.`);
    go(channelHref(channel));
  };
  return (
    <ConfirmButton label="Cancel break" question={`Cancel ${adBreakId}?`} onConfirm={cancel}>
      Its prefetch stops, and the pods that are already decided will not be shown.
    </ConfirmButton>
  );
}

export function SendCue({ channel, scte35 }: { channel: Channel; scte35?: string }) {
  const send = async (cue: object) => {
    const { signals } = await call<{ signals: Signal[] }>('POST', `${channelPath(channel)}/cues`, cue);
    toast(`The cue is sent. ${describeSignals(signals)}`);
  };
  return (
    <DialogButton label="Send a cue">
      {(close) => (
        <Form initial={{ scte35 }} onSubmit={(cue) => send(cue).then(close)}>
          <TextField
            path="scte35"
            label="SCTE-35 cue"
            rows={3}
            hint="Base64 or hex. It is handled like a cue from the encoder."
          />
          {channel.simulated && <SampleCues />}
          <TextField path="startTime" label="Splice time" kind="time" hint="Optional. At once by default." />
          <Submit label="Send" />
        </Form>
      )}
    </DialogButton>
  );
}

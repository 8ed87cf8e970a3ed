import type { Tracking } from '../api/types';
import type { Session } from '../api/types';
import type { HlsStatus } from '../api/types';
import { useEffect, useRef, useState } from 'react';
import { channelPath } from '../api/paths';
import { useGet } from '../api/queries';
import type { Channel } from '../api/types';
import { NextBreak } from '../breaks/countdown';
import { QUARTILES } from '../breaks/report-cards';
import { ChannelHeader } from '../navigation/channel-header';
import { CheckField, TextField } from '../forms/fields';
import { Form, Submit } from '../forms/form';
import { channelHref } from '../navigation/address';
import { useRights } from '../state/rights';
import { type BadgeProps, Status } from '../ui/badge';
import { seconds } from '../ui/format';
import { Icon } from '../ui/icon';
import { Card } from '../ui/layout';
import { Empty, Alert } from '../ui/states';
import { type Ad, BeaconSchedule, type BeaconState } from './beacons';
import { fetchAsPlayer, endSession, openSession, play } from './playback';

const TRACKING_POLL_MS = 1_500;

const BEACON_BADGES: Record<BeaconState, BadgeProps> = {
  waiting: { tone: 'idle', icon: 'clock', label: 'Waiting' },
  reached: { tone: 'info', icon: 'flag', label: 'Reached' },
  sent: { tone: 'good', icon: 'check', label: 'Sent' },
  failed: { tone: 'bad', icon: 'cross', label: 'Failed' },
  missed: { tone: 'idle', icon: 'dash', label: 'Missed' },
};

interface Viewing {
  session: Session;
  sending: boolean;
}

function Player({ viewing: { session, sending }, onAds }: { viewing: Viewing; onAds: (ads: Ad[]) => void }) {
  const video = useRef<HTMLVideoElement>(null);
  const [problem, setProblem] = useState<string>();
  useEffect(() => {
    const stop = new AbortController();
    const beacons = new BeaconSchedule(sending, onAds);
    const listener = { moved: beacons.advance.bind(beacons), failed: setProblem };
    play(video.current!, session.manifestUrl, listener, stop.signal).catch(({ message }: Error) => setProblem(message));
    const readTracking = async () => {
      const response = await fetchAsPlayer(session.trackingUrl, { signal: stop.signal });
      beacons.update((await response.json()) as Tracking);
    };
    // If a read fails, the next poll makes up for it.
    const polling = setInterval(() => void readTracking().catch(() => undefined), TRACKING_POLL_MS);
    addEventListener('pagehide', () => endSession(session), { signal: stop.signal });
    return () => {
      clearInterval(polling);
      stop.abort();
      endSession(session);
    };
  }, [session, sending, onAds]);

  return (
    <>
      {problem && <Alert tone="bad">The preview cannot play. {problem}.</Alert>}
      <video ref={video} className="screen" autoPlay muted controls playsInline aria-label="The channel" />
    </>
  );
}

function AdBeacons({ ad }: { ad: Ad }) {
  return (
    <li>
      <div className="row apart">
        <span className="name">{ad.title}</span>
        <span className="quiet">{seconds(ad.durationMs)}</span>
      </div>
      <ol className="ticks">
        {QUARTILES.map(([event, name]) => {
          const state = ad.beacons.find(({ eventType }) => eventType === event)?.state ?? 'missed';
          const { tone, icon, label } = BEACON_BADGES[state];
          return (
            <li key={event} className={tone} aria-label={`${name}: ${label}`}>
              <Icon name={icon} />
              {name}
            </li>
          );
        })}
      </ol>
    </li>
  );
}

function StartForm({ channel, onStart }: { channel: Channel; onStart: (viewing: Viewing) => void }) {
  const { mayOperate } = useRights();
  const start = async ({ sending, token }: { sending: boolean; token?: string }) =>
    onStart({ session: await openSession(channel, token), sending });
  return (
    <div className="screen idle-screen">
      <Form initial={{ sending: mayOperate && channel.simulated }} onSubmit={start}>
        <p>Join the audience as one more viewer, with ads stitched into the stream.</p>
        {channel.requireSessionToken && (
          <TextField path="token" label="Auth token" kind="secret" hint="Make one with breakwater token." />
        )}
        {mayOperate && <CheckField path="sending" label="Send its beacons, which are counted and billed" />}
        <Submit label="Start the preview" />
      </Form>
    </div>
  );
}

/** Shows what the server knows would prevent playback, such as a missing ffmpeg or an origin that is down. */
function HlsProblems({ channel }: { channel: Channel }) {
  const { data, error } = useGet<HlsStatus>(`${channelPath(channel)}/hls`);
  return (error ? [error.message] : (data?.problems ?? [])).map((problem) => (
    <Alert key={problem} tone="warn">
      {problem}
    </Alert>
  ));
}

function Preview({ channel }: { channel: Channel }) {
  const [viewing, setViewing] = useState<Viewing>();
  const [ads, setAds] = useState<Ad[]>([]);
  const start = (next: Viewing) => {
    setAds([]);
    setViewing(next);
  };
  const stop = (
    <button type="button" className="chip" onClick={() => setViewing(undefined)}>
      Stop
    </button>
  );
  return (
    <div className="columns top-aligned">
      <Card title="Player" aside={viewing && stop}>
        <HlsProblems channel={channel} />
        {viewing ? <Player viewing={viewing} onAds={setAds} /> : <StartForm channel={channel} onStart={start} />}
        {viewing && (
          <p className="quiet small">
            Session <code>{viewing.session.sessionId}</code>. Its beacons are {viewing.sending ? 'sent' : 'not sent'}.
          </p>
        )}
      </Card>
      <div className="stack">
        <div className="figures">
          <NextBreak channel={channel} />
        </div>
        <Card title="Beacons">
          {ads.length === 0 ? (
            <Empty title="No ads yet">The player runs some seconds behind the cue.</Empty>
          ) : (
            <ul className="entries scrolling" tabIndex={0} aria-label="Ads, latest break first">
              {ads
                .toSorted((a, b) => b.availId - a.availId)
                .map((ad) => (
                  <AdBeacons key={ad.key} ad={ad} />
                ))}
            </ul>
          )}
          <ul className="legend">
            {Object.values(BEACON_BADGES).map((look) => (
              <li key={look.label}>
                <Status {...look} />
              </li>
            ))}
          </ul>
        </Card>
      </div>
    </div>
  );
}

export function PreviewPage({ channel }: { channel: Channel }) {
  return (
    <>
      <ChannelHeader channel={channel} tab="Preview" />
      {channel.origin.hlsUrl ? (
        <Preview channel={channel} />
      ) : (
        <Empty title="This channel has no HLS origin">
          The preview stitches ads into one. Set its playlist under{' '}
          <a href={channelHref(channel, 'settings')}>Settings</a>.
          {channel.simulated && ' The demo has an origin only when ffmpeg is installed.'}
        </Empty>
      )}
    </>
  );
}

CREATE TABLE campaigns (
  key serial PRIMARY KEY,
  network text NOT NULL,
  id text COLLATE "C" NOT NULL,
  revision integer NOT NULL DEFAULT 1,
  settings jsonb NOT NULL,
  delivered bigint NOT NULL DEFAULT 0,
  reserved bigint NOT NULL DEFAULT 0,
  revenue_micros bigint NOT NULL DEFAULT 0,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  updated_at timestamptz(3) NOT NULL DEFAULT now()
);
CREATE UNIQUE INDEX campaigns_network_id_key ON campaigns (network, id);

CREATE TABLE campaign_reservations (
  session_id text COLLATE "C" NOT NULL,
  break_key text COLLATE "C" NOT NULL,
  campaign_key integer NOT NULL,
  round uuid NOT NULL,
  viewer text COLLATE "C",
  state text NOT NULL DEFAULT 'held',
  air_at timestamptz(3) NOT NULL,
  release_at timestamptz(3),
  forget_at timestamptz(3) NOT NULL,
  PRIMARY KEY (session_id, break_key, campaign_key, round)
);
CREATE INDEX campaign_reservations_viewer ON campaign_reservations (viewer) WHERE viewer IS NOT NULL;
CREATE INDEX campaign_reservations_live ON campaign_reservations (break_key) WHERE state = 'held' AND release_at IS NULL;
CREATE INDEX campaign_reservations_timed ON campaign_reservations (release_at) WHERE state = 'held' AND release_at IS NOT NULL;
CREATE INDEX campaign_reservations_forget ON campaign_reservations (forget_at) WHERE state <> 'held';

CREATE TABLE campaign_counted_events (
  id text PRIMARY KEY,
  counted_at timestamptz(3) NOT NULL DEFAULT now()
);
CREATE INDEX campaign_counted_events_counted_at_idx ON campaign_counted_events (counted_at);

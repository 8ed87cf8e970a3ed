CREATE TABLE channels (
  id serial PRIMARY KEY,
  network text NOT NULL,
  asset_key text NOT NULL,
  custom_asset_key text,
  revision integer NOT NULL DEFAULT 1,
  settings jsonb NOT NULL,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  updated_at timestamptz(3) NOT NULL DEFAULT now(),
  deleted_at timestamptz(3)
);
CREATE UNIQUE INDEX channels_asset_key ON channels (network, asset_key) WHERE deleted_at IS NULL;
CREATE UNIQUE INDEX channels_custom_asset_key ON channels (network, custom_asset_key) WHERE deleted_at IS NULL;

CREATE TABLE api_keys (
  id text PRIMARY KEY,
  serial serial,
  network text NOT NULL,
  name text NOT NULL,
  role text NOT NULL,
  asset_key text,
  hash text NOT NULL UNIQUE,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  revoked_at timestamptz(3)
);

CREATE TABLE ad_breaks (
  id serial PRIMARY KEY,
  channel_id integer NOT NULL REFERENCES channels,
  ad_break_id text NOT NULL,
  revision integer NOT NULL DEFAULT 1,
  state text NOT NULL,
  origin text NOT NULL,
  sequence integer,
  expected_start_at timestamptz(3),
  expected_duration_ms integer NOT NULL,
  start_at timestamptz(3),
  detected_duration_ms integer,
  end_at timestamptz(3),
  scte35 text,
  macros jsonb NOT NULL DEFAULT '{}',
  ad_tag_params jsonb NOT NULL DEFAULT '{}',
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  notice jsonb,
  marker_id text,
  cues jsonb NOT NULL DEFAULT '[]',
  detected_at timestamptz(3),
  ended_by text,
  due_at timestamptz(3),
  progress_at timestamptz(3)
);
CREATE UNIQUE INDEX ad_breaks_name ON ad_breaks (channel_id, ad_break_id) WHERE state <> 'DELETED';
CREATE INDEX ad_breaks_pending ON ad_breaks (channel_id) WHERE state IN ('SCHEDULED', 'DECISIONED');
CREATE INDEX ad_breaks_started ON ad_breaks (channel_id, start_at) WHERE start_at IS NOT NULL;
CREATE INDEX ad_breaks_sequence ON ad_breaks (channel_id, sequence);
CREATE INDEX ad_breaks_newest ON ad_breaks (channel_id, id);
CREATE INDEX ad_breaks_detected ON ad_breaks (channel_id, detected_at) WHERE detected_at IS NOT NULL;
CREATE INDEX ad_breaks_due ON ad_breaks (due_at) WHERE due_at IS NOT NULL;

CREATE TABLE break_timeline (
  id bigserial PRIMARY KEY,
  break_id integer NOT NULL REFERENCES ad_breaks,
  at timestamptz(3) NOT NULL,
  kind text NOT NULL,
  message text NOT NULL
);
CREATE INDEX break_timeline_break ON break_timeline (break_id, id);
CREATE INDEX break_timeline_age ON break_timeline (at);

CREATE TABLE handled_cues (
  event_id text PRIMARY KEY,
  at timestamptz(3) NOT NULL DEFAULT now()
);
CREATE INDEX handled_cues_age ON handled_cues (at);

CREATE TABLE audit_entries (
  id bigserial PRIMARY KEY,
  network text NOT NULL,
  at timestamptz(3) NOT NULL DEFAULT now(),
  key_id text NOT NULL,
  key_name text NOT NULL,
  action text NOT NULL,
  resource text NOT NULL,
  fields jsonb NOT NULL DEFAULT '[]'
);
CREATE INDEX audit_entries_newest ON audit_entries (network, id);
CREATE INDEX audit_entries_age ON audit_entries (at);

CREATE TABLE feed_heads (
  network text PRIMARY KEY,
  last_id bigint NOT NULL
);

CREATE TABLE feed_events (
  network text NOT NULL,
  id bigint NOT NULL,
  at timestamptz(3) NOT NULL DEFAULT now(),
  type text NOT NULL,
  data text NOT NULL,
  PRIMARY KEY (network, id)
);
CREATE INDEX feed_events_age ON feed_events (at);

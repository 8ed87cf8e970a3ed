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
  created_at timestamptz(3) NOT NULL DEFAULT now()
);
CREATE UNIQUE INDEX ad_breaks_name ON ad_breaks (channel_id, ad_break_id) WHERE state <> 'DELETED';
CREATE INDEX ad_breaks_pending ON ad_breaks (channel_id) WHERE state IN ('SCHEDULED', 'DECISIONED');
CREATE INDEX ad_breaks_started ON ad_breaks (channel_id, start_at) WHERE start_at IS NOT NULL;
CREATE INDEX ad_breaks_sequence ON ad_breaks (channel_id, sequence);

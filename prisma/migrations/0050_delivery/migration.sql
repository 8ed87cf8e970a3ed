CREATE TABLE hls_streams (
  key text PRIMARY KEY,
  revision integer NOT NULL,
  epoch double precision NOT NULL,
  timeline text NOT NULL,
  updated_at timestamptz(3) NOT NULL DEFAULT now()
);

CREATE TABLE hls_spans (
  stream_key text NOT NULL REFERENCES hls_streams ON DELETE CASCADE,
  ordinal integer NOT NULL,
  span text NOT NULL,
  PRIMARY KEY (stream_key, ordinal)
);

CREATE TABLE hls_viewers (
  day integer NOT NULL,
  session_id text COLLATE "C" NOT NULL,
  origin_query text NOT NULL,
  epoch double precision NOT NULL,
  join_ms double precision NOT NULL,
  PRIMARY KEY (day, session_id)
) PARTITION BY LIST (day);

CREATE TABLE hls_pods (
  day integer NOT NULL,
  session_id text COLLATE "C" NOT NULL,
  break_key text COLLATE "C" NOT NULL,
  pod text NOT NULL,
  PRIMARY KEY (day, session_id, break_key)
) PARTITION BY LIST (day);

CREATE TABLE hls_verifications (
  day integer NOT NULL,
  session_id text COLLATE "C" NOT NULL,
  media_id text COLLATE "C" NOT NULL,
  PRIMARY KEY (day, session_id, media_id)
) PARTITION BY LIST (day);

CREATE TABLE hls_creatives (
  id bigserial PRIMARY KEY,
  key text NOT NULL,
  channel_id integer NOT NULL,
  source_kind text NOT NULL,
  source_id text NOT NULL,
  creative_id text NOT NULL,
  location text NOT NULL,
  state text NOT NULL,
  profiles text[] NOT NULL DEFAULT '{}',
  duration_ms integer,
  failures integer NOT NULL DEFAULT 0,
  error_code text,
  error_message text,
  retry_at timestamptz(3) NOT NULL,
  updated_at timestamptz(3) NOT NULL DEFAULT now(),
  UNIQUE (channel_id, key)
);
CREATE INDEX hls_creatives_channel ON hls_creatives (channel_id, id);

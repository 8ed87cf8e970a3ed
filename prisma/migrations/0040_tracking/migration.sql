CREATE TABLE report_lines (
  id serial PRIMARY KEY,
  digest text COLLATE "C" NOT NULL UNIQUE,
  family text COLLATE "C" NOT NULL,
  day integer NOT NULL,
  network text NOT NULL,
  channel_id integer NOT NULL,
  asset_key text NOT NULL,
  inventory text NOT NULL,
  break_id integer NOT NULL,
  ad_break_id text NOT NULL,
  currency text NOT NULL,
  source_kind text NOT NULL,
  source_id text NOT NULL,
  creative_id text NOT NULL
);
CREATE INDEX report_lines_family ON report_lines (family);
CREATE INDEX report_lines_network ON report_lines (network, day);
CREATE INDEX report_lines_break ON report_lines (break_id, day);
CREATE INDEX report_lines_channel ON report_lines (channel_id, ad_break_id);

-- Half-empty pages let the constant updates stay on their page, where they need no vacuum and no index write.
CREATE TABLE report_counts (
  line_id integer NOT NULL,
  period integer NOT NULL,
  metric text COLLATE "C" NOT NULL,
  shard smallint NOT NULL,
  value bigint NOT NULL,
  PRIMARY KEY (line_id, period, metric, shard)
) WITH (fillfactor = 50);

CREATE TABLE break_seconds (
  break_id integer NOT NULL,
  second bigint NOT NULL,
  metric text COLLATE "C" NOT NULL,
  shard smallint NOT NULL,
  value bigint NOT NULL,
  PRIMARY KEY (break_id, second, metric, shard)
);

CREATE TABLE raw_events (
  day integer NOT NULL,
  break_id integer NOT NULL,
  subject_id text COLLATE "C" NOT NULL,
  break_key text COLLATE "C" NOT NULL,
  slot smallint NOT NULL,
  name text COLLATE "C" NOT NULL,
  metric text COLLATE "C",
  line_id integer NOT NULL,
  price_micros bigint NOT NULL,
  time_ms bigint NOT NULL,
  PRIMARY KEY (day, break_id, subject_id, break_key, slot, name)
) PARTITION BY LIST (day);

CREATE TABLE held_events (
  session_id text COLLATE "C" NOT NULL,
  break_key text COLLATE "C" NOT NULL,
  slot smallint NOT NULL,
  name text COLLATE "C" NOT NULL,
  entry text NOT NULL,
  due_at timestamptz(3) NOT NULL,
  PRIMARY KEY (session_id, break_key, slot, name)
);
CREATE INDEX held_events_due ON held_events (due_at);

CREATE TABLE tallied_envelopes (
  day integer NOT NULL,
  id text COLLATE "C" NOT NULL,
  PRIMARY KEY (day, id)
) PARTITION BY LIST (day);

CREATE TABLE erased_viewers (
  digest bytea PRIMARY KEY,
  erased_at timestamptz(3) NOT NULL DEFAULT now()
);

CREATE TABLE refused_beacons (
  day integer NOT NULL,
  reason text NOT NULL,
  count bigint NOT NULL,
  PRIMARY KEY (day, reason)
);

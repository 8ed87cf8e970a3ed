CREATE TABLE sessions (
  day integer NOT NULL,
  id text COLLATE "C" NOT NULL,
  channel_id integer NOT NULL,
  seq bigserial,
  prefetch boolean NOT NULL,
  viewer json NOT NULL,
  created_at timestamptz(3) NOT NULL,
  seen_at timestamptz(3) NOT NULL,
  PRIMARY KEY (day, id)
) PARTITION BY LIST (day);
CREATE INDEX sessions_audience ON sessions (channel_id, seq) WHERE prefetch;

CREATE TABLE decisions (
  day integer NOT NULL,
  session_id text COLLATE "C" NOT NULL,
  break_key text COLLATE "C" NOT NULL,
  decided_at timestamptz(3) NOT NULL,
  pod text NOT NULL,
  ad_values text NOT NULL,
  explanation text NOT NULL,
  PRIMARY KEY (day, break_key, session_id)
) PARTITION BY LIST (day);

-- LZ4 costs a fraction of the default's CPU, but not every server is built with it.
DO $$
BEGIN
  ALTER TABLE decisions
    ALTER pod SET COMPRESSION lz4,
    ALTER ad_values SET COMPRESSION lz4,
    ALTER explanation SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN NULL;
END $$;

CREATE TABLE ad_templates (
  day integer NOT NULL,
  id text COLLATE "C" NOT NULL,
  body text NOT NULL,
  PRIMARY KEY (day, id)
) PARTITION BY LIST (day);

CREATE TABLE pod_pins (
  day integer NOT NULL,
  session_id text COLLATE "C" NOT NULL,
  break_key text COLLATE "C" NOT NULL,
  slots jsonb NOT NULL,
  PRIMARY KEY (day, break_key, session_id)
) PARTITION BY LIST (day);

CREATE TABLE prefetch_plans (
  break_id integer PRIMARY KEY,
  channel_id integer NOT NULL,
  due_at timestamptz(3),
  progress jsonb NOT NULL DEFAULT '{}',
  created_at timestamptz(3) NOT NULL DEFAULT now()
);
CREATE INDEX prefetch_plans_due ON prefetch_plans (due_at) WHERE due_at IS NOT NULL;

CREATE TABLE prefetch_retries (
  break_id integer NOT NULL,
  session_id text COLLATE "C" NOT NULL,
  PRIMARY KEY (break_id, session_id)
);

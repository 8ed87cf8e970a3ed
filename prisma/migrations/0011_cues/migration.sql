CREATE TABLE cue_sources (
  channel_id integer NOT NULL,
  carrier text NOT NULL,
  holder text NOT NULL,
  lease_until timestamptz(3) NOT NULL,
  fingerprint text NOT NULL,
  state text NOT NULL,
  health jsonb NOT NULL,
  PRIMARY KEY (channel_id, carrier)
);

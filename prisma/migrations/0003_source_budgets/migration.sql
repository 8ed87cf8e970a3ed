-- Unlogged: a bucket is worth nothing after a crash, and taking from it should not wait for the disk.
CREATE UNLOGGED TABLE source_budgets (
  channel_id integer NOT NULL,
  source text NOT NULL,
  tokens double precision NOT NULL,
  granted integer NOT NULL,
  filled_at double precision NOT NULL,
  PRIMARY KEY (channel_id, source)
);

-- Durable outbound calls. Each service that makes them has its own queue and its own memory of dedupe keys.

CREATE TABLE exchange_calls (
  id bigserial PRIMARY KEY,
  host text NOT NULL,
  url text NOT NULL,
  headers text NOT NULL,
  tag text NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  last_failure text,
  worker uuid,
  due_at timestamptz NOT NULL DEFAULT now(),
  expires_at timestamptz NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_cost_delay = 0);
CREATE INDEX exchange_calls_host_due_at_idx ON exchange_calls (host, due_at);
CREATE INDEX exchange_calls_expires_at_idx ON exchange_calls (expires_at);

CREATE TABLE exchange_calls_keys (
  key uuid PRIMARY KEY,
  expires_at timestamptz NOT NULL
);
CREATE INDEX exchange_calls_keys_expires_at_idx ON exchange_calls_keys (expires_at);

CREATE TABLE tracking_calls (
  id bigserial PRIMARY KEY,
  host text NOT NULL,
  url text NOT NULL,
  headers text NOT NULL,
  tag text NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  last_failure text,
  worker uuid,
  due_at timestamptz NOT NULL DEFAULT now(),
  expires_at timestamptz NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_cost_delay = 0);
CREATE INDEX tracking_calls_host_due_at_idx ON tracking_calls (host, due_at);
CREATE INDEX tracking_calls_expires_at_idx ON tracking_calls (expires_at);

CREATE TABLE tracking_calls_keys (
  key uuid PRIMARY KEY,
  expires_at timestamptz NOT NULL
);
CREATE INDEX tracking_calls_keys_expires_at_idx ON tracking_calls_keys (expires_at);

CREATE TABLE rate_tables (
  network text PRIMARY KEY,
  base text NOT NULL,
  rates jsonb NOT NULL,
  updated_at timestamptz(3) NOT NULL
);

CREATE TABLE partner_counts (
  network text NOT NULL,
  side text NOT NULL,
  hour integer NOT NULL,
  asset_key text NOT NULL,
  partner_id text NOT NULL,
  name text NOT NULL,
  value bigint NOT NULL,
  PRIMARY KEY (network, side, hour, asset_key, partner_id, name)
);

CREATE TABLE settlements (
  day integer NOT NULL,
  key text COLLATE "C" NOT NULL,
  PRIMARY KEY (day, key)
) PARTITION BY LIST (day);

CREATE TABLE sales (
  day integer NOT NULL,
  id text COLLATE "C" NOT NULL,
  network text NOT NULL,
  key_id text NOT NULL,
  asset_key text,
  source_kind text NOT NULL,
  source_id text NOT NULL,
  creative_id text NOT NULL,
  currency text NOT NULL,
  bid_micros bigint NOT NULL,
  price_micros bigint NOT NULL,
  booked_at timestamptz(3) NOT NULL,
  PRIMARY KEY (day, id)
) PARTITION BY LIST (day);
CREATE INDEX sales_network_booked_at_id_idx ON sales (network, booked_at, id);

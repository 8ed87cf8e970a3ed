CREATE TABLE service_routes (
  service text PRIMARY KEY,
  routes text NOT NULL
);

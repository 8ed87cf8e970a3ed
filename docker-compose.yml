# A cluster on one host: Kafka, PostgreSQL and a container for each service, behind one port.
# Set BREAKWATER_ADMIN_KEY, BREAKWATER_SIGNING_KEY and POSTGRES_PASSWORD, for example in .env.
name: breakwater

x-service: &service
  build: .
  restart: unless-stopped
  init: true
  stop_grace_period: 30s
  environment:
    DATABASE_URL: postgresql://breakwater:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres:5432/breakwater
    KAFKA_BROKERS: kafka:9092
    BREAKWATER_ADMIN_KEY: ${BREAKWATER_ADMIN_KEY:?set BREAKWATER_ADMIN_KEY}
    BREAKWATER_SIGNING_KEY: ${BREAKWATER_SIGNING_KEY:?set BREAKWATER_SIGNING_KEY}
    BREAKWATER_PREVIOUS_SIGNING_KEYS: ${BREAKWATER_PREVIOUS_SIGNING_KEYS:-}
    BREAKWATER_PUBLIC_URL: ${BREAKWATER_PUBLIC_URL:-http://localhost:8080}
    BREAKWATER_ALLOW_HOSTS: ${BREAKWATER_ALLOW_HOSTS:-}
    OTEL_EXPORTER_OTLP_ENDPOINT: ${OTEL_EXPORTER_OTLP_ENDPOINT:-}
    # The gateway's network, so that a viewer's address is read from X-Forwarded-For.
    BREAKWATER_TRUSTED_PROXIES: ${BREAKWATER_TRUSTED_PROXIES:-172.29.80.0/24}
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/readyz').then((r) => process.exit(r.ok ? 0 : 1))"]
    interval: 5s
    timeout: 4s
    start_period: 60s
  depends_on:
    postgres: { condition: service_healthy }
    kafka: { condition: service_healthy }

services:
  gateway:
    image: nginx:1.28-alpine
    restart: unless-stopped
    ports: ['${BREAKWATER_LISTEN:-127.0.0.1:8080}:8080']
    volumes: ['./deploy/nginx.conf:/etc/nginx/nginx.conf:ro']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8080/healthz']
      interval: 5s
    depends_on:
      breaks: { condition: service_healthy }
      cues: { condition: service_healthy }
      decisioning: { condition: service_healthy }
      exchange: { condition: service_healthy }
      tracking: { condition: service_healthy }
      delivery: { condition: service_healthy }
      console: { condition: service_healthy }

  breaks:
    <<: *service
    command: [serve, --only, breaks]
  cues:
    <<: *service
    command: [serve, --only, cues]
  decisioning:
    <<: *service
    command: [serve, --only, decisioning]
  exchange:
    <<: *service
    command: [serve, --only, exchange]
  tracking:
    <<: *service
    command: [serve, --only, tracking]
  delivery:
    <<: *service
    command: [serve, --only, delivery]
    volumes: ['media:/data']
  console:
    <<: *service
    command: [serve, --only, console]

  postgres:
    image: postgres:18
    restart: unless-stopped
    command: [postgres, -c, max_connections=400, -c, shared_buffers=512MB, -c, max_wal_size=4GB, -c, jit=off]
    environment:
      POSTGRES_USER: breakwater
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, breakwater]
      interval: 5s
      start_period: 30s

  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: '1'
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: '1'
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: '0'
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ['kafka:/var/lib/kafka/data']
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'kafka:9092']
      interval: 15s
      timeout: 15s
      start_period: 60s

networks:
  default:
    ipam:
      config: [{ subnet: 172.29.80.0/24 }]

volumes:
  postgres:
  kafka:
  media:

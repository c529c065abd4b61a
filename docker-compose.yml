# Put network.csv in ./data, set PAIRWAY_READ_TOKEN, run `docker compose up --build`, and ask http://127.0.0.1:8080.
# docs/development.md tells how to load stops and demand. Kafka and Redis have no password, so ports open on loopback only.

x-pairway: &pairway
  build:
    context: .
    dockerfile: infra/Dockerfile
  init: true

x-store: &store
  PAIRWAY_STORE: redis://redis:6379
  PAIRWAY_DATASET: ${PAIRWAY_DATASET:-default}

x-token: &token ${PAIRWAY_READ_TOKEN:?set PAIRWAY_READ_TOKEN to a secret, such as the output of openssl rand -hex 32}

# The image has no curl. Both services answer probes on port 8080 of their own container.
x-service: &service
  <<: *pairway
  restart: unless-stopped
  stop_grace_period: 30s
  healthcheck:
    test: [CMD, node, --eval, "fetch('http://127.0.0.1:8080/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s
    timeout: 10s
    start_period: 1m

x-topic: &topic ${PAIRWAY_TOPIC:-trips}

services:
  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      EVENTS_TOPIC: *topic
    ports:
      - 127.0.0.1:9092:9092
    volumes:
      - kafka:/var/lib/kafka/data
    # Healthy means that the topic exists, so that the updater can start before the first producer.
    healthcheck:
      test: >-
        /opt/kafka/bin/kafka-topics.sh --bootstrap-server localhost:19092
        --create --if-not-exists --topic "$$EVENTS_TOPIC"
      interval: 1m
      timeout: 30s
      start_period: 2m

  redis:
    image: redis:7.4-alpine
    restart: unless-stopped
    # An evicted key would be demand lost in silence.
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    ports:
      - 127.0.0.1:6379:6379
    volumes:
      - redis:/data
    healthcheck:
      test: redis-cli ping | grep -q PONG
      interval: 5s
      start_period: 2m

  # Runs once on every `up`. With no demand file, a second run rebuilds the index and keeps the demand.
  preprocessor:
    <<: *pairway
    command: [build]
    working_dir: /data
    environment:
      <<: *store
      PAIRWAY_NETWORK: ${PAIRWAY_NETWORK:-network.csv}
      # Passed on only when set.
      PAIRWAY_NODES:
      PAIRWAY_STOPS:
      PAIRWAY_CONFIG:
    volumes:
      - ./data:/data:ro
    depends_on:
      redis: { condition: service_healthy }

  updater:
    <<: *service
    command: [update, --metrics-host, 0.0.0.0, --metrics-port, "8080"]
    environment:
      <<: *store
      PAIRWAY_BROKERS: kafka:19092
      PAIRWAY_TOPIC: *topic
      PAIRWAY_READ_TOKEN: *token
    depends_on:
      kafka: { condition: service_healthy }
      preprocessor: { condition: service_completed_successfully }

  query:
    <<: *service
    command: [serve, --host, 0.0.0.0]
    environment:
      <<: *store
      PAIRWAY_PORT: 8080
      PAIRWAY_READ_TOKEN: *token
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      preprocessor: { condition: service_completed_successfully }

volumes:
  kafka:
  redis:

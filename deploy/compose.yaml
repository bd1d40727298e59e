# Kafka, with Headwater streaming its demo fleet into the topic `events`:
#
#   docker compose -f deploy/compose.yaml up --build
#   kcat -C -b 127.0.0.1:9092 -t events
#
# The dashboard is on http://127.0.0.1:3000. Its token is HEADWATER_TOKEN, or else the one in Headwater's log.
name: headwater

services:
  kafka:
    image: apache/kafka:4.4.0
    ports:
      - 127.0.0.1:9092:9092
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      # Clients on the host and in other containers reach the broker under different names.
      KAFKA_LISTENERS: HOST://:9092,CONTAINERS://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,CONTAINERS://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,CONTAINERS:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 10s
      timeout: 15s
      retries: 12

  headwater:
    build: ..
    # For a schema of your own, mount it and name it after `run`.
    command: [run, --host, 0.0.0.0, --to, "kafka://kafka:19092/events?partitions=6"]
    environment:
      - HEADWATER_TOKEN
    ports:
      - 127.0.0.1:3000:3000
      - 127.0.0.1:4000:4000
      - 127.0.0.1:4001:4001
    depends_on:
      kafka:
        condition: service_healthy
    stop_grace_period: 45s

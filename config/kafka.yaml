# headwater run SCHEMA --sink-config config/kafka.yaml
# It fits the broker of `npm run kafka`. All options are in docs/sinks/kafka.md.
- name: kafka
  config:
    type: kafka
    brokers: ${KAFKA_BROKERS:-127.0.0.1:9092}
    partitions: 6 # of topics that have to be created
    # topic: events # by default, each Master's own
    # compression: lz4

    # A login. It turns TLS on.
    # sasl: scram-sha-512
    # username: ${KAFKA_USERNAME}
    # password: ${KAFKA_PASSWORD}

    # A private certificate authority, and a client certificate for mutual TLS.
    # ca_file: ca.pem
    # cert_file: client.pem
    # key_file: client.key

# headwater run SCHEMA --sink-config config/confluent-cloud.yaml
# Set the variables in the environment or in .env. The API key needs the right to write, and to create missing topics.
- name: confluent-cloud
  config:
    type: kafka
    brokers: ${KAFKA_BROKERS} # the cluster's bootstrap server
    username: ${KAFKA_USERNAME} # the API key; this means SASL PLAIN over TLS
    password: ${KAFKA_PASSWORD} # the API secret
    partitions: 6
    replication: 3
    compression: lz4

    # With OAuth, in place of username and password:
    # oauth_token_url: ${OAUTH_TOKEN_URL}
    # oauth_client_id: ${OAUTH_CLIENT_ID}
    # oauth_client_secret: ${OAUTH_CLIENT_SECRET}
    # oauth_extensions: logicalCluster=${CLUSTER_ID},identityPoolId=${POOL_ID}

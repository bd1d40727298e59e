# headwater run SCHEMA --sink-config config/kinesis.yaml
# Credentials are found as the AWS CLI finds them, AWS_PROFILE included. All options are in docs/sinks/cloud.md.
- name: kinesis
  config:
    type: kinesis
    stream: ${KINESIS_STREAM_NAME:-events} # must exist
    region: ${KINESIS_REGION:-us-east-1}
    # ordering: true # keep the order per key, also when records are throttled
    # concurrency: 8 # for streams with many shards
    # endpoint: http://localhost:4566

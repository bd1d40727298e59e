# headwater run SCHEMA --sink-config config/msk.yaml
# Amazon MSK with IAM. Credentials are found as by any AWS SDK: AWS_PROFILE, AWS_ACCESS_KEY_ID or the host's role.
# They need the kafka-cluster actions Connect, DescribeTopic, WriteData, WriteDataIdempotently and, for a topic that
# does not exist yet, CreateTopic.
- name: msk
  config:
    type: kafka
    brokers: ${KAFKA_BROKERS} # the IAM bootstrap brokers, on port 9098 (9198 with public access)
    sasl: msk-iam
    partitions: 6
    compression: lz4
    # region: eu-west-1 # by default the one in the brokers' names, or AWS_REGION

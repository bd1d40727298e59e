# Gzipped NDJSON objects in an existing bucket. Credentials come from AWS_PROFILE or the other usual places.
#   S3_BUCKET_NAME=my-bucket headwater run SCHEMA -k config/s3.yaml
- name: s3
  config:
    type: s3
    bucket: ${S3_BUCKET_NAME}
    path: headwater/events.ndjson.gz # headwater/events_0.ndjson.gz and so on
    region: ${AWS_REGION:-us-east-1}
    max_bytes: 64MiB # before compression
    max_age: 1m # events count as delivered when their object is stored
    # endpoint: http://localhost:9000 # for another store that speaks S3
    # overwrite: true

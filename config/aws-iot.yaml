# headwater run SCHEMA --sink-config config/aws-iot.yaml
# The certificate's policy must allow iot:Connect for the client id and iot:Publish for the topics.
# All options are in docs/sinks/messaging.md.
- name: aws-iot
  config:
    type: mqtt
    host: ${AWS_IOT_HOST} # aws iot describe-endpoint --endpoint-type iot:Data-ATS
    cert_file: ${AWS_IOT_CERT_FILE:-certificate.pem.crt}
    key_file: ${AWS_IOT_KEY_FILE:-private.pem.key}
    client_id: headwater
    topic: headwater/{master}/{source}
    qos: 1 # the service has no QoS 2
    # connection_per_source: true # the service limits the rate of each connection

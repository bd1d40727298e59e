# headwater run SCHEMA --sink-config config/mqtt.yaml
# All options are in docs/sinks/messaging.md.
- name: mqtt
  config:
    type: mqtt
    host: ${MQTT_HOST:-127.0.0.1:1883} # mqtts://HOST for TLS
    topic: headwater/{master}/{source}
    qos: 1
    # version: 5 # carries headers, and reports refused events
    # username: ${MQTT_USERNAME}
    # password: ${MQTT_PASSWORD}

    # Each source as a device of its own, whose will is published when it fails.
    # connection_per_source: true
    # client_id: device-{source}
    # will_topic: headwater/status/{source}

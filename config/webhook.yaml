# headwater run SCHEMA --sink-config config/webhook.yaml
# All options are in docs/sinks/messaging.md.
- name: webhook
  config:
    type: webhook
    url: ${WEBHOOK_URL:-http://127.0.0.1:8080/events}
    # bearer_token: ${WEBHOOK_TOKEN}
    # headers:
    #   X-Api-Key: ${WEBHOOK_KEY}

    # Up to 100 events in a request, as one JSON array.
    # batch_size: 100
    # format: json

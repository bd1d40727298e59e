# headwater run SCHEMA --sink-config config/pubsub.yaml
# Log in with `gcloud auth application-default login`, or set PUBSUB_EMULATOR_HOST. All options are in docs/sinks/cloud.md.
- name: pubsub
  config:
    type: pubsub
    project: ${PUBSUB_PROJECT_ID}
    topic: ${PUBSUB_TOPIC:-events} # must exist
    # key_file: service-account.json

    # Order per key. Publish through one region, and turn ordering on in the subscription.
    # ordering: true
    # endpoint: europe-west1-pubsub.googleapis.com

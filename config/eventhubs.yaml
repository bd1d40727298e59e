# headwater run SCHEMA --sink-config config/eventhubs.yaml
# All options are in docs/sinks/cloud.md.
- name: eventhubs
  config:
    type: eventhubs
    connection_string: ${EVENT_HUB_CONN_STRING}
    # namespace: my-namespace # in place of the connection string, after `az login`
    hub: ${EVENT_HUB_NAME:-events} # must exist
    # partition_keys: false # far fewer requests, and no order per key

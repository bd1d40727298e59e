# Gzipped NDJSON in out/events_0.ndjson.gz, out/events_1.ndjson.gz and so on.
#   headwater run SCHEMA -k config/file.yaml
- name: files
  config:
    type: file
    path: ${OUT_DIR:-out}/events.ndjson.gz # the extension chooses the format and gzip
    max_bytes: 100MB # before compression
    max_age: 10m
    # max_records: 1000000
    # max_files: 10 # then the sink takes no more
    # overwrite: true

# headwater run SCHEMA --sink-config config/duckdb.yaml
# It needs the driver: npm install @duckdb/node-api. All options are in docs/sinks/databases.md.
- name: duckdb
  config:
    type: duckdb
    path: out/headwater.duckdb
    # table: sim_{master}
    # mode: upsert # one row for each key
    # memory_limit: 4GB

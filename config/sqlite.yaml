# headwater run SCHEMA --sink-config config/sqlite.yaml
# It needs the driver: npm install better-sqlite3@12. All options are in docs/sinks/databases.md.
- name: sqlite
  config:
    type: sqlite
    path: out/headwater.sqlite
    # table: sim_{master}
    # mode: upsert # one row for each key

# headwater run SCHEMA --sink-config config/postgres.yaml
# It needs the driver: npm install pg. All options are in docs/sinks/databases.md.
- name: postgres
  config:
    type: postgres
    host: ${PGHOST:-localhost}
    port: ${PGPORT:-5432}
    database: ${PGDATABASE:-postgres}
    user: ${PGUSER:-postgres}
    # password: ${PGPASSWORD}
    # sslmode: verify-full
    # schema: staging
    # table: sim_{master}
    # mode: upsert # one row for each key

# A change feed: accounts that are inserted, updated and deleted, in Debezium's envelope, with Kafka tombstones.
records:
  - type: Source
    name: account
    count: 100
    stagger: true
    respawn: 10s
    schema:
      id: $index + 1
      email: identity().email

  - type: Master
    name: accounts
    interval: exponential(20000)
    key: id
    changes: { delete: 5%, envelope: debezium, tombstones: true }
    schema:
      id: $source.id
      email: $source.email
      plan: { transitions: { free: { pro: 10% }, pro: { free: 3%, team: 5% }, team: {} } }
      balance: { value: "walk(100, 25, 0)", type: "decimal(12,2)" }
      updated_at: now()

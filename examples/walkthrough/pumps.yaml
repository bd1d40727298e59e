# Twenty pumps on a bad network, some of which overheat.
seed: 7
records:
  - type: Source
    name: pump
    count: 20
    schema:
      pump_id: $index + 1
  - type: Master
    name: readings
    key: $source.pump_id
    schema:
      temp: { value: "normal(70, 1)", round: 1 }
faults:
  - { kind: duplicate, chance: 2% }
  - { kind: late, chance: 1%, by: 10s }
  - { kind: spike, field: temp, chance: 0.2%, magnitude: 1.5 }
  - { kind: drift, field: temp, where: "$source.pump_id <= 3", at: 5m, for: 1m, by: 0.2 }

# A small fleet of pumps: what Headwater runs when it is given no schema.
records:
  - type: Ref
    name: site
    count: 3
    schema:
      name: { value: "pick(['Northfield', 'Eastbank', 'Southgate'])", unique: true }

  - type: Source
    name: pump
    count: 10
    interval: 2s
    stagger: true
    failure_simulation: { probability: 0.5, min_source_recs: 7, recover_after: 20s }
    schema:
      device_id: { value: "int(1000, 9999)", unique: true }
      site: ref('site').name
      base: { value: "int(55, 75)", hidden: true }

  - type: Master
    name: readings
    key: $source.device_id
    schema:
      status:
        start: running
        transitions: { running: { idle: 3% }, idle: { running: 25% } }
      temp:
        value: $source.base + 4 * wave('2m') + normal(0, 0.3)
        round: 1
        anomaly: { magnitude: 2, frequency: 0.5 }
      pressure: { value: "walk(4, 0.05, 3, 5)", round: 2 }

# Factory sensors: machines at three sites that run, idle and jam, with readings, heartbeats and rare spikes.
records:
  - type: Ref
    name: site
    count: 3
    schema:
      id: $index + 1
      city: { value: place().city, unique: true }

  - type: Source
    name: machine
    count: 60
    interval: 1s
    stagger: true
    failure_simulation: { probability: 0.01, min_source_recs: 50, recover_after: 2m }
    schema:
      id: { value: "mask('M-####')", unique: true }
      site: ref('site').id
      kind: pick(['press', 'lathe', 'oven'], [3, 5, 1])
      nominal: { value: "lookup({press: 60, lathe: 45, oven: 180}, kind)", hidden: true }

  - type: Master
    name: readings
    key: $source.id
    schema:
      state:
        start: running
        transitions:
          running: { idle: 1%, jammed: "when(($prev.vibration ?? 0) > 4, 5, 0.05)" }
          idle: { running: 10% }
          jammed: { idle: 5% }
      temp:
        value: revertingWalk(when(state == 'running', $source.nominal, 25), 0.8, '2m') + 2 * daily('15:00')
        round: 1
        anomaly: { magnitude: 3, frequency: 0.1 }
      vibration: { value: "when(state == 'running', lognormal(0.5, 0.4), 0)", round: 2 }
      parts_made: ($prev.parts_made ?? 0) + when(state == 'running', poisson(0.5), 0)

  - type: Master
    name: heartbeats
    interval: 30s
    key: $source.id
    schema:
      uptime_s: counter(0, 30)
      firmware: { const: 2.4.1 }

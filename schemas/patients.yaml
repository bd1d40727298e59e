# Patient monitors: vital signs that follow each patient's condition, alarms when they leave range, and loose leads.
records:
  - type: Source
    name: bed
    count: 24
    interval: 1s
    stagger: true
    schema:
      bed: paddedId('ICU-', $index + 1, 2)
      age: { value: "normal(64, 15, 18, 99)", round: 0 }
      resting_pulse: { value: "normal(74, 8, 50, 100)", hidden: true }

  - type: Master
    name: vitals
    key: $source.bed
    schema:
      condition:
        hidden: true
        transitions:
          stable: { worsening: 0.02 * $source.age / 60 }
          worsening: { critical: 0.3%, stable: 0.5% }
          critical: { worsening: 0.5% }
      strain: { value: "lookup({stable: 0, worsening: 1, critical: 2.5}, condition)", hidden: true }
      pulse: { value: "revertingWalk($source.resting_pulse + 22 * strain, 3, '30s')", round: 0 }
      spo2: { value: "revertingWalk(97.5 - 4 * strain, 0.8, '45s')", max: 100, round: 0, nulls: 0.01% }
      systolic: { value: "revertingWalk(122 - 14 * strain, 5, '1m')", round: 0 }

  - type: Master
    name: alarms
    per: { parent: vitals, count: "when($parent.pulse > 120 || ($parent.spo2 ?? 100) < 90, 1, 0)" }
    key: $source.bed
    when: $prev == null || $time - $prev.eventtime >= 60000
    schema:
      reason: when($parent.pulse > 120, 'high pulse', 'low oxygen')

faults:
  - { kind: "null", record: vitals, field: spo2, chance: 0.02%, for: 20s }

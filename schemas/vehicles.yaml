# A vehicle fleet: vans that roam Berlin, report less often while parked, and lose their signal now and then.
locale: de
records:
  - type: Source
    name: van
    count: 40
    stagger: true
    schema:
      plate: { value: "mask('B-?? ####')", unique: true }
      driver: identity().fullName
      vin: vehicle.vin()

  - type: Master
    name: positions
    key: $source.plate
    interval: when(state == 'driving', '2s', '30s')
    schema:
      state: { start: driving, transitions: { driving: { parked: 1% }, parked: { driving: 20% } } }
      speed_kmh: { value: "when(state == 'driving', revertingWalk(35, 12, '20s'), 0)", min: 0, round: 0 }
      position: roam([[52.45, 13.25], [52.57, 13.52]], speed_kmh)
      odometer_km:
        value: when($prev == null, float(5000, 90000), $prev.odometer_km + distance($prev.position, position))
        round: 3

faults:
  - { kind: offline, chance: 0.05%, for: 45s, then: flush }

# Five drifting sensors: the shortest way to a believable time series.
Source:
  count: 5
  schema:
    id: paddedId('sensor-', $index + 1, 2)
Master:
  key: $source.id
  schema:
    temp: { value: "walk(float(18, 24), 0.1) + trend(0.5, '1h')", round: 2 }

# Eight flat columns, as in bench/peers/columns.py.
Master:
  eventtime: false
  schema:
    id: uuid()
    account: int(1, 1000000)
    quantity: int(1, 100)
    price: float(0, 1000, 2)
    score: { value: "normal(100, 15)", round: 2 }
    active: bool(0.5)
    plan: pick(['free', 'basic', 'team', 'enterprise'])
    day: date('2020-01-01', '2025-12-31')

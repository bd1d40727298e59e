# Card payments with fraud: a stolen card pays faster, larger and further from home, and each payment is labelled.
records:
  - type: Ref
    name: merchant
    count: 2000
    schema:
      id: paddedId('m_', $index + 1, 5)
      name: company.name()
      category: pick(['groceries', 'fuel', 'dining', 'travel', 'electronics'], [40, 20, 25, 5, 10])

  - type: Source
    name: card
    count: 2000
    stagger: true
    interval: 2m
    schema:
      id: { value: "mask('card_########')", unique: true }
      home: place().regionCode
      typical: { value: "lognormal(3.3, 0.5)", hidden: true }

  - type: Master
    name: payments
    key: $source.id
    interval: exponential(when(is_fraud, 8000, 120000))
    headers: { category: merchant.category }
    schema:
      id: uuid()
      holder:
        hidden: true
        transitions: { owner: { thief: 0.2% }, thief: { owner: 25% } }
      is_fraud: holder == 'thief'
      merchant: when(is_fraud, ref('merchant'), ref('merchant', 'zipf'))
      amount:
        value: $source.typical * lognormal(when(is_fraud, 1.8, 0), 0.7)
        min: 0.5
        max: 20000
        type: decimal(9,2)
      region: when(bool(when(is_fraud, 0.9, 0.04)), place().regionCode, $source.home)
      approved: bool(when(is_fraud, 0.6, 0.98))

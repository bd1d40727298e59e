# People: names, e-mail and address that agree, in two countries, with age and income that go together.
locale: [US, DE]
records:
  - type: Master
    name: people
    key: id
    eventtime: false
    correlate: { fields: [age, income], matrix: [[1, 0.45], [0.45, 1]] }
    schema:
      id: $index + 1
      who: { value: identity(), hidden: true }
      home: { value: place(), hidden: true }
      name: who.fullName
      email: who.email
      phone: { value: home.phone, nulls: 15% }
      address:
        schema: { street: home.street, postcode: home.postcode, city: home.city, country: home.countryCode }
      age: { value: "normal(44, 15, 18, 90)", round: 0 }
      income: { value: "lognormal(10.7, 0.5)", round: -2 }
      joined: date('-5y')

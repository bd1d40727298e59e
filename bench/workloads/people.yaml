# Rows in which every field is a faker call.
Master:
  schema:
    id: string.uuid()
    first: person.firstName()
    last: person.lastName()
    email: internet.email()
    city: location.city()
    joined: "date.past({ years: 5 })"

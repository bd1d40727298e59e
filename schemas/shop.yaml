# A web shop: customers, their visits page by page, orders whose totals add up, and a payment for each order.
records:
  - type: Ref
    name: customers
    count: 1000
    emit: true
    key: id
    schema:
      id: $index + 1
      who: { value: identity(), hidden: true }
      name: who.fullName
      email: who.email
  - type: Ref
    name: products
    count: 200
    emit: true
    key: sku
    schema:
      sku: paddedId('SKU-', $index + 1, 4)
      name: commerce.productName()
      price: { value: "lognormal(3, 0.8)", min: 1, max: 999, type: "decimal(8,2)" }
  - type: Source
    name: visit
    count: 200
    stagger: true
    respawn: 5s
    schema: { id: uuid(), customer_id: "ref('customers', 'zipf', 0.6).id" }
  - type: Master
    name: views
    interval: exponential(4000)
    until: page == 'left' || page == 'thanks'
    schema:
      page:
        transitions:
          home: { product: 70%, left: 15% }
          product: { cart: 30%, left: 15% }
          cart: { product: 25%, thanks: 55%, left: 20% }
  - type: Master
    name: orders
    per: { parent: views, count: "when($parent.page == 'thanks', 1, 0)" }
    key: id
    include_source: false
    schema:
      id: $index + 1
      visit_id: $source.id
      customer_id: $source.customer_id
      lines:
        count: [1, 4]
        schema: { product: "ref('products', 'zipf')", quantity: "1 + poisson(0.4)", amount: product.price * quantity }
      total: sum(lines.amount)
  - type: Master
    name: payments
    per: { parent: orders, delay: "lognormal(8, 1)" }
    key: order_id
    include_source: false
    schema:
      order_id: $parent.id
      amount: $parent.total
      method: pick(['card', 'wallet', 'transfer'], [70, 25, 5])

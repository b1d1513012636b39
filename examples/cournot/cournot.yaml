# The answer is what the incumbent should produce, knowing that its rivals will
# then compete for the rest: more than any of them, as it commits first.
about: A Stackelberg-Cournot market
parameters:
  n: {default: 4, min: 1, help: the number of rivals}
  demand: {default: 100, above: 0, help: the price at which nothing sells}
  own_cost: {default: 10, help: the incumbent's cost for each unit}
sets:
  rivals: n
data:
  cost[i in rivals]: 10 + 4*i/n
aggregates:
  price: demand - quantity - sum(output[i] for i in rivals)
leader:
  variables:
    quantity: {min: 0, max: demand, start: demand/10}
  maximize:
    profit: (price - own_cost)*quantity
followers:
- for: i in rivals
  variables:
    output[i]: {min: 0}
  maximize:
    profit: (price - cost[i])*output[i]

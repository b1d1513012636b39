# Each user wants worth - price, and the worths are spread evenly from 4 to 8.
# The supply of one for each user is sold out up to a price of 8 - sqrt(8).
parameters:
  n: 1000
sets:
  users: n
data:
  worth[i in users]: 4 + 4*(i - 0.5)/n
aggregates:
  demand: sum(x[i] for i in users)
leader:
  variables:
    price: {min: 0, max: 10, start: 1}
  maximize: price*demand
followers:
- for: i in users
  variables:
    x[i]: {min: 0}
  maximize: (worth[i] - price)*x[i] - x[i]^2/2
shared:
  supply: demand <= n

# The answer is a price for each station that brings its expected number of
# vehicles as near to its target as the prices' range and the limits allow.
about: EV dispatching, as in the paper
parameters: {price_min: 1, price_max: 20}
sets:
  stations:
    table: stations.csv
    located: true
    columns: {target: {min: 0}, energy_limit: inf, capacity: inf}
  vehicles:
    table: vehicles.csv
    located: true
    columns: {energy: 0.6, w_distance: 0.3, w_price: 0.3, w_congestion: 0.3}
aggregates:
  expected[m in stations]: sum(x[i,m] for i in vehicles)
  energy[m in stations]: sum(i.energy*x[i,m] for i in vehicles)
leader:
  variables:
    price[m in stations]: {min: price_min, max: price_max, start: (price_min + price_max)/2}
  minimize: sum((expected[m] - m.target)^2 for m in stations)
followers:
- for: i in vehicles
  variables:
    x[i, m in stations]: {min: 0}
  minimize:
    cost: sum(x[i,m]*(i.w_distance*distance(i, m)
                      + i.w_price*i.energy*price[m]
                      + i.w_congestion*expected[m]) for m in stations)
  subject_to:
    one_station: sum(x[i,m] for m in stations) == 1
shared:
  energy_limit[m in stations]: energy[m] <= m.energy_limit
  capacity[m in stations]: expected[m] <= m.capacity

# The answer is the fare in each zone that earns the platform most: highest
# at the stadium, and everywhere just high enough that each rider finds a driver.
about: Ride-hailing surge pricing over zones
parameters:
  commission: {default: 0.25, above: 0, max: 1, help: the platform's share of each fare}
  cost_per_km: {default: 1.2, min: 0, help: a driver's cost of serving a zone away from home}
  waiting: {default: 4, above: 0, help: how fast further rides in one zone get harder to find}
sets:
  zones:
    table: zones.csv
    located: true
    columns:
      riders: {above: 0, help: the rides wanted at a fare of zero}
      sensitivity: {above: 0, help: the rides lost for each unit of fare}
  drivers:
    table: drivers.csv
    located: true
    columns: [most_rides]
aggregates:
  served[z in zones]: sum(rides[i,z] for i in drivers)
  wanted[z in zones]: z.riders - z.sensitivity*fare[z]
leader:
  variables:
    fare[z in zones]: {min: 5, max: z.riders/z.sensitivity, start: 12}
  maximize:
    revenue: commission*sum(fare[z]*served[z] for z in zones)
followers:
- for: i in drivers
  variables:
    rides[i, z in zones]: {min: 0}
  maximize:
    earnings: sum(((1 - commission)*fare[z] - cost_per_km*distance(i, z))*rides[i,z]
                  - waiting/2*rides[i,z]^2 for z in zones)
  subject_to:
    shift: sum(rides[i,z] for z in zones) <= i.most_rides
shared:
  demand[z in zones]: served[z] <= wanted[z]

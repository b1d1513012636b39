# The answer is an hourly tariff, on average the flat one, that draws charging
# into the hours of cheap wholesale power, as far as the feeder can carry it.
about: Overnight EV charging over 24 hours under a feeder limit
parameters:
  feeder: {default: 80, above: 0, help: "the most that the street may draw, in kW"}
  flat: {default: 0.3, above: 0, help: the mean tariff for each kWh}
  wear: {default: 0.02, above: 0, help: an owner's cost of charging fast}
  steadiness: {default: 50, min: 0, help: the utility's dislike of an uneven tariff}
sets:
  hours: # from noon to noon
    table: hours.csv
    columns: [base_load, wholesale]
  cars:
    table: cars.csv
    columns:
      arrives: {in: hours}
      leaves: {in: hours}
      energy: {min: 0, help: the kWh needed by morning}
      power: {above: 0, help: the charger's kW}
aggregates:
  charging[t in hours]: sum(charge[i,t] for i in cars)
  load[t in hours]: t.base_load + charging[t]
leader:
  variables:
    tariff[t in hours]: {min: flat/2, max: 2*flat, start: flat}
  minimize:
    cost: sum(t.wholesale*charging[t] + steadiness*(tariff[t] - flat)^2 for t in hours)
  subject_to:
    mean_tariff: sum(tariff[t] for t in hours)/size(hours) == flat
followers:
- for: i in cars
  variables:
    charge[i, t in hours]:
      min: 0
      max: if(i.arrives <= t < i.leaves, i.power, 0)
  minimize:
    bill: sum(tariff[t]*charge[i,t] + wear/2*charge[i,t]^2 for t in hours)
  subject_to:
    full: sum(charge[i,t] for t in hours) == i.energy
shared:
  feeder_limit[t in hours]: load[t] <= feeder

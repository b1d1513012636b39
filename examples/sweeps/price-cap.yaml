# What does a cap on prices cost the operator, as the fleet grows?
game: dispatch
solver: newton
seed: 1..5
parameters:
  stations: 5
grid:
  parameters:
    vehicles: [25, 50]
    price_max: [5, 10, 20]

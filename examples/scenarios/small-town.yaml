# The dispatch plugin on the tables of the dispatch model file, with a narrower
# range of prices. The objective says how far from the targets that leaves it.
game: dispatch
solver: pigd
parameters:
  stations: ../dispatch/stations.csv
  vehicles: ../dispatch/vehicles.csv
  price_min: 8
  price_max: 12

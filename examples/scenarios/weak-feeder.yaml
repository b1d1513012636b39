# Overnight charging on a weaker feeder. The rise in the utility's cost is what
# the 4 kW that it lacks are worth each night.
game: ../overnight/overnight.yaml
parameters:
  feeder: 76

# Overnight charging on a weaker feeder. The shadow prices say what one more kW
# in each full hour would be worth to the cars' owners.
game: ../overnight/overnight.yaml
parameters:
  feeder: 76

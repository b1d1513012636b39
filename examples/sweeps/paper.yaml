# Table 1 of Jo, Yu and Park, "Computing Algorithm for an Equilibrium of the
# Generalized Stackelberg Game": the dispatch objective at eight sizes. Each
# reference is the paper's mean. Its draws were not seeded, so they agree with
# these only within sampling error.
game: dispatch
solver: [pigd, proximal, newton]
seed: 1..30
list:
  - {parameters: {stations: 5, vehicles: 25}, reference: {pigd: 3.16, proximal: 39.7}}
  - {parameters: {stations: 5, vehicles: 50}, reference: {pigd: 58.2, proximal: 190}}
  - {parameters: {stations: 10, vehicles: 50}, reference: {pigd: 7.09, proximal: 85.6}}
  - {parameters: {stations: 10, vehicles: 100}, reference: {pigd: 78.8, proximal: 350}}
  - {parameters: {stations: 10, vehicles: 200}, reference: {pigd: 421, proximal: 1103}}
  - {parameters: {stations: 20, vehicles: 50}, reference: {pigd: 4.53, proximal: 40.1}}
  - {parameters: {stations: 20, vehicles: 100}, reference: {pigd: 20.3, proximal: 203}}
  - {parameters: {stations: 20, vehicles: 200}, reference: {pigd: 215, proximal: 804}}

# The follower starts at its worst point, which is stationary. Its best is x = 2.
#: kind: outside
#: objective: 4
#: values: {x: 2}
leader:
  variables:
    y: {min: 0, max: 1}
  minimize: (y-0.5)^2 + x^2
followers:
- name: f1
  variables:
    x: {min: -1, max: 2, start: 0}
  maximize: x^2

# The follower is feasible only for y in [80, 81], far from the start, and answers x = y.
#: kind: stackelberg
#: objective: 160
#: values: {y: 80, x: 80}
leader:
  variables:
    y: {min: 0, max: 100, start: 5}
  minimize: x + y
followers:
- name: f1
  variables:
    x: {min: 80}
  maximize: x - x^2/1000
  subject_to: [x <= y, x >= 2*y-81]

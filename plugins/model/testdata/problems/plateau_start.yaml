# Demand is max(0, 5 - p), and the start is far out where nobody buys.
#: kind: stackelberg
#: objective: 6.25
#: values: {p: 2.5}
leader:
  variables:
    p: {min: 0, max: 40, start: 30}
  maximize: p*x
followers:
- name: f1
  variables:
    x: {min: 0}
  maximize: (5-p)*x - x^2/2

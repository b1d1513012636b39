# Demand is max(0, 10 - p), so nobody buys in all but a sliver of the range.
#: kind: stackelberg
#: objective: 6.25
#: values: {p: 7.5}
leader:
  variables:
    p: {min: 0, max: 1e6}
  maximize: (p-5)*x
followers:
- name: f1
  variables:
    x: {min: 0}
  maximize: (10-p)*x - x^2/2

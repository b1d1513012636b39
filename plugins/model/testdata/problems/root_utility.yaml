# Demand is 1/p^2. The utility has an infinite slope at the bound.
#: kind: stackelberg
#: objective: 0.25
#: values: {p: 2, x: 0.25}
leader:
  variables:
    p: {min: 0.5, max: 20}
  maximize: (p-1)*x
followers:
- name: f1
  variables:
    x: {min: 0}
  maximize: 2*sqrt(x) - p*x

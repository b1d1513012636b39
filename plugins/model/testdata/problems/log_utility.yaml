# Demand is 9/p - 1 up to p = 9, and nothing beyond: the profit is 10 - p - 9/p.
#: kind: stackelberg
#: objective: 4
#: values: {p: 3, x: 2}
leader:
  variables:
    p: {min: 0.1, max: 12}
  maximize: (p-1)*x
followers:
- name: f1
  variables:
    x: {min: 0}
  maximize: 9*log(1+x) - p*x

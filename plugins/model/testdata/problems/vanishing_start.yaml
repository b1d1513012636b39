# Demand is exp(2 - p), which is 1e-10 at the start.
#: kind: stackelberg
#: objective: 2.718281828
#: values: {p: 1}
leader:
  variables:
    p: {min: 0, max: 50}
  maximize: p*x
followers:
- name: f1
  variables:
    x: {min: 0}
  maximize: (2-p)*x - x*log(x) + x

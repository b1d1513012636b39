# Demand is exp(-p), so the markup is 1.
#: kind: stackelberg
#: objective: 0.1353352832
#: values: {p: 2}
leader:
  variables:
    p: {min: 0}
  maximize: (p-1)*x
followers:
- name: f1
  variables:
    x: {min: 0}
  maximize: x - x*log(x) - p*x

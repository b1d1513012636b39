# Demand is 30*(2-p) + 3*(6-p) + 0.25*(24-p), each part cut off at zero. Revenue peaks at 53.05, 44.31
# and 36.
#: kind: stackelberg
#: objective: 53.05263158
#: values: {p: 1.263157895}
leader:
  variables:
    p: {min: 0, max: 24}
  maximize: p*(x1+x2+x3)
followers:
- name: f1
  variables:
    x1: {min: 0}
  maximize: (2-p)*x1 - x1^2/60
- name: f2
  variables:
    x2: {min: 0}
  maximize: (6-p)*x2 - x2^2/6
- name: f3
  variables:
    x3: {min: 0}
  maximize: (24-p)*x3 - 2*x3^2

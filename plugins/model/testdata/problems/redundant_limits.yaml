# One limit stated three times. Demand is min(4, 12 - 2p), so the best price is the kink at 4.
#: kind: stackelberg
#: objective: 16
#: values: {p: 4, x1: 2, x2: 2}
leader:
  variables:
    p: {min: 0, max: 6, start: 1}
  maximize: p*(x1+x2)
followers:
- name: f1
  variables:
    x1: {min: 0}
  maximize: (6-p)*x1 - x1^2/2
- name: f2
  variables:
    x2: {min: 0}
  maximize: (6-p)*x2 - x2^2/2
shared: [x1+x2 <= 4, 2*x1+2*x2 <= 8, x1 <= 4-x2]

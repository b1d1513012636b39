# One-time charging without negative charges: p = 23/13 is a local optimum, and 17/7 the global one.
#: kind: stackelberg
#: objective: 6.880952381
#: values: {p: 2.428571429}
leader:
  variables:
    p: {min: 0, max: 6, start: 1}
  maximize: p*(x1+x2+x3)
followers:
- name: f1
  variables:
    x1: {min: 0}
  maximize: 2*x1 - 1/2*x1^2 - p*x1
- name: f2
  variables:
    x2: {min: 0}
  maximize: 4*x2 - 1.5/2*x2^2 - p*x2
- name: f3
  variables:
    x3: {min: 0}
  maximize: 6*x3 - 2/2*x3^2 - p*x3
shared: [x1+x2+x3 <= 5]

# At every price, each further unit is worth more than it costs.
#: kind: unbounded
leader:
  variables:
    p: {min: 0, max: 1}
  maximize: p*x
followers:
- name: f1
  variables:
    x: {min: 0}
  maximize: (2-p)*x

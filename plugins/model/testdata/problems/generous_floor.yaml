# Supply is max(0, p + 4), where p is a rebate, so it is zero in all but a sliver of the range.
#: kind: stackelberg
#: objective: 4
#: values: {p: -2}
leader:
  variables:
    p: {min: -1e5, max: 0}
  maximize: -p*x
followers:
- name: f1
  variables:
    x: {min: 0}
  maximize: (p+4)*x - x^2/2

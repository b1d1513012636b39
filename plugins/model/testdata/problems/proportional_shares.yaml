# Logarithmic utilities share a budget in proportion to their weights.
#: kind: gnep
#: values: {x1: 2, x2: 4, x3: 6}
followers:
- name: f1
  variables:
    x1: {min: 0}
  maximize: 1*log(x1)
- name: f2
  variables:
    x2: {min: 0}
  maximize: 2*log(x2)
- name: f3
  variables:
    x3: {min: 0}
  maximize: 3*log(x3)
shared: [x1+x2+x3 <= 12]

# Three constraints meet at the unconstrained equilibrium, all with a multiplier of zero.
#: kind: gnep
#: values: {x1: 1, x2: 2}
followers:
- name: f1
  variables:
    x1: {max: 1}
  minimize: (x1-1)^2
- name: f2
  variables:
    x2: {max: 2}
  minimize: (x2-2)^2
shared: [x1+x2 <= 3]

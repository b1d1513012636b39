# The variational equilibrium is the projection of (6, 8) on the shared disc.
#: kind: gnep
#: values: {x1: 3, x2: 4}
followers:
- name: f1
  variables:
    x1: {}
  minimize: (x1-6)^2
- name: f2
  variables:
    x2: {}
  minimize: (x2-8)^2
shared: [x1^2+x2^2 <= 25]

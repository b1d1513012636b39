# The gradients turn ten times as fast as they pull, so best responses spiral outwards.
#: kind: gnep
#: values: {x1: 1, x2: 2}
followers:
- name: f1
  variables:
    x1: {}
  minimize: x1^2/2 + 10*x1*x2 - 21*x1
- name: f2
  variables:
    x2: {}
  minimize: x2^2/2 - 10*x1*x2 + 8*x2

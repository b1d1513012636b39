# Two shared equalities contradict each other.
#: kind: infeasible
followers:
- name: f1
  variables:
    x1: {}
  minimize: x1^2
- name: f2
  variables:
    x2: {}
  minimize: x2^2
shared: [x1+x2 == 1, 2*x1+2*x2 == 3]

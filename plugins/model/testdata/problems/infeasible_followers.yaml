# The followers need 4, and no decision gives them more than 3.
#: kind: infeasible
leader:
  variables:
    y: {min: 0, max: 3}
  minimize: y + x1
followers:
- name: f1
  variables:
    x1: {min: 2}
  minimize: x1^2
- name: f2
  variables:
    x2: {min: 2}
  minimize: x2^2
shared: [x1+x2 <= y]

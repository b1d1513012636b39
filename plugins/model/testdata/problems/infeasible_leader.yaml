# The leader's disc and half-plane do not meet.
#: kind: infeasible
leader:
  variables:
    y1: {}
    y2: {}
  minimize: x1 + x2
  subject_to: [y1^2+y2^2 <= 1, y1+y2 >= 3]
followers:
- name: f1
  variables:
    x1: {}
  minimize: (x1-y1)^2
- name: f2
  variables:
    x2: {}
  minimize: (x2-y2)^2

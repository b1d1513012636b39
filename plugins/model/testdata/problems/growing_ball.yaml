# The follower goes to (0.6, 0.8)*sqrt(y), so the leader gains 1.4*sqrt(y) - 0.35*y.
#: kind: stackelberg
#: objective: 1.4
#: values: {y: 4, x1: 1.2, x2: 1.6}
leader:
  variables:
    y: {min: 0, max: 30}
  maximize: x1 + x2 - 0.35*y
followers:
- name: f1
  variables:
    x1: {}
    x2: {}
  minimize: (x1-3)^2 + (x2-4)^2
  subject_to: [x1^2+x2^2 <= y]

# A follower's own constraint contradicts its bound.
#: kind: infeasible
leader:
  variables:
    y: {min: 0, max: 1}
  minimize: x*y
followers:
- name: f1
  variables:
    x: {min: 2}
  minimize: (x-y)^2
  subject_to: [x^2 <= 1]

# The follower's set is not convex, and it starts on the wrong side of the hole.
#: kind: outside
#: values: {x: 1}
followers:
- name: f1
  variables:
    x: {min: -3, max: 3, start: -2}
  minimize: (x-0.5)^2
  subject_to: [x^2 >= 1]

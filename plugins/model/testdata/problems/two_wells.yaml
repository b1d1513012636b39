# The follower starts in the shallower of two wells. The deeper one is at x = -1.05745377.
#: kind: outside
#: values: {x: -1.05745377}
followers:
- name: f1
  variables:
    x: {min: -3, max: 3, start: 1}
  minimize: (x^2-1)^2 + 0.5*x

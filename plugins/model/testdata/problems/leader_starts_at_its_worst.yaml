# The start is stationary, but it is the leader's minimum. The maximum is at the far bound.
#: kind: stackelberg
#: objective: 4
#: values: {y: 2}
leader:
  variables:
    y: {min: -1, max: 2, start: 0}
  maximize: x*y
followers:
- name: f1
  variables:
    x: {}
  minimize: (x-y)^2

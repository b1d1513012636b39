# The follower copies the leader, with no curvature at its optimum.
#: kind: outside
#: objective: 2
#: values: {y: 2, x: 2}
leader:
  variables:
    y: {min: 0, max: 5}
  minimize: (x-1)^2 + (y-3)^2
followers:
- name: f1
  variables:
    x: {}
  minimize: (x-y)^4

# Rosenbrock's valley, with the follower answering x = y1^2.
#: kind: stackelberg
#: objective: 0
#: values: {y1: 1, y2: 1}
leader:
  variables:
    y1: {start: -1.2}
    y2: {start: 1}
  minimize: 100*(y2-x)^2 + (1-y1)^2
followers:
- name: f1
  variables:
    x: {}
  minimize: (x-y1^2)^2

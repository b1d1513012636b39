# The follower clips the decision to [0, 10]. The optimum is a corner of the leader's polygon.
#: kind: stackelberg
#: objective: 225
#: values: {y1: 20, y2: 5}
leader:
  variables:
    y1: {min: 0, max: 50}
    y2: {min: 0, max: 15}
  minimize: (y1-30)^2 + (y2-20)^2 - 20*x1 + 20*x2
  subject_to: [y1+2*y2 >= 30, y1+y2 <= 25]
followers:
- name: f1
  variables:
    x1: {min: 0, max: 10}
    x2: {min: 0, max: 10}
  minimize: (x1-y1)^2 + (x2-y2)^2

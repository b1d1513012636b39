# The followers copy the leader, who starts off its line. On the line, 2*y1 = 4*y2 at the optimum.
#: kind: stackelberg
#: objective: 0.6666666667
#: values: {y1: 0.6666666667, y2: 0.3333333333}
leader:
  variables:
    y1: {start: 4}
    y2: {start: 4}
  minimize: x1^2 + 2*x2^2
  subject_to: [y1+y2 == 1]
followers:
- name: f1
  variables:
    x1: {}
  minimize: (x1-y1)^2
- name: f2
  variables:
    x2: {}
  minimize: (x2-y2)^2

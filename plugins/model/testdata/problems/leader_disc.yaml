# The followers copy the leader, who goes as far along (3, 4) as a disc allows.
#: kind: stackelberg
#: objective: 25
#: values: {y1: 3, y2: 4}
leader:
  variables:
    y1: {}
    y2: {}
  maximize: 3*x1 + 4*x2
  subject_to: [y1^2+y2^2 <= 25]
followers:
- name: f1
  variables:
    x1: {}
  minimize: (x1-y1)^2
- name: f2
  variables:
    x2: {}
  minimize: (x2-y2)^2

# The leader sets a quota that two followers split as (y - 2)/2 and (y + 2)/2.
#: kind: stackelberg
#: objective: 4.333333333
#: values: {y: 5.333333333, x1: 1.666666667}
leader:
  variables:
    y: {min: 0, max: 20}
  maximize: x1*x2 - (y-4)^2
followers:
- name: f1
  variables:
    x1: {min: 0}
  minimize: (x1-1)^2
- name: f2
  variables:
    x2: {min: 0}
  minimize: (x2-3)^2
shared: [x1+x2 == y]

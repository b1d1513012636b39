# The response is 2y + 1, then 5, then 7 - y/2, with local optima of 5, 10 and 9.8.
#: kind: stackelberg
#: objective: 5
#: values: {y: 1, x: 3}
leader:
  variables:
    y: {min: 0, max: 8}
  minimize: (y-3)^2 + (x-2)^2
followers:
- name: f1
  variables:
    x: {}
  minimize: (x-5)^2
  subject_to: [x <= 2*y+1, y-2*x+2 <= 0, y+2*x <= 14]

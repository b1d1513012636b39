# PAO issue 86. Linear follower; its response is unique.
#: kind: outside
#: objective: 7
#: values: {x: 2, y: 5}
leader:
  variables:
    x: {min: 2, max: 10}
  minimize: x+y
followers:
- name: f1
  variables:
    y: {min: 0, max: 10}
  maximize: x+y
  subject_to: [y <= x+3]

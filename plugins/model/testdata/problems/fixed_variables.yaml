# Bounds fix one variable on each side, which leaves a demand of 8 - p.
#: kind: stackelberg
#: objective: 16
#: values: {p: 4, z: 3}
leader:
  variables:
    p: {min: 0, max: 8, start: 1}
    tax: {min: 1, max: 1}
  maximize: p*x
followers:
- name: f1
  variables:
    x: {min: 0}
    z: {min: 3, max: 3}
  maximize: (6+z-p-tax)*x - x^2/2

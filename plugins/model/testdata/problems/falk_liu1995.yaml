# Falk, Liu 1995; basblsolver/BASBLib@cb9529e QP-QP/fl_1995_01.mod.
#: kind: stackelberg
#: objective: -2.25
#: values: {y1: 0.75, y2: 0.75, x1: 0.75, x2: 0.75}
leader:
  variables:
    y1: {min: 0, max: 10, start: 2}
    y2: {min: 0, max: 10, start: 2}
  minimize: y1^2 - 3*y1 + y2^2 - 3*y2 + x1^2 + x2^2
followers:
- name: f1
  variables:
    x1: {min: 0.5, max: 1.5}
    x2: {min: 0.5, max: 1.5}
  minimize: (x1-y1)^2 + (x2-y2)^2

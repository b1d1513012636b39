# Bard 1988, example 1; basblsolver/BASBLib@cb9529e QP-QP/b_1988_01.mod; blegat/MacMPEC.jl@6e1375a
# data/collection.csv and data/ampl/Bard1.mod.
#: kind: stackelberg
#: objective: 17
#: values: {y1: 1, x1: 0}
leader:
  variables:
    y1: {min: 0, max: 10, start: 3}
  minimize: (y1-5)^2 + (2*x1+1)^2
followers:
- name: f1
  variables:
    x1: {min: 0, max: 10}
  minimize: (x1-1)^2 - 1.5*y1*x1
  subject_to: [x1 <= 3*y1-3, 0.5*x1 >= y1-4, x1 <= 7-y1]

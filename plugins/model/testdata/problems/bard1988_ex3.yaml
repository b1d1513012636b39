# Bard 1988, example 3; objective: blegat/MacMPEC.jl@6e1375a data/collection.csv and
# data/ampl/bard3.mod; point: basblsolver/BASBLib@cb9529e QP-QP/b_1984_02.mod. One published follower
# divided into several with shared constraints; the optimum is the same.
#: kind: stackelberg
#: objective: -12.6787109
#: values: {y1: 0, y2: 2, x1: 1.875, x2: 0.90625}
leader:
  variables:
    y1: {min: 0, max: 2, start: 0.5}
    y2: {min: 0, max: 2, start: 1}
  minimize: -(y1^2) - 3*y2 - 4*x1 + x2^2
  subject_to: [y1^2+2*y2 <= 4]
followers:
- name: f1
  variables:
    x1: {min: 0}
  minimize: x1^2
- name: f2
  variables:
    x2: {min: 0}
  minimize: -5*x2
shared: [2*x1-x2 <= y1^2-2*y1+y2^2+3, 4*x2-3*x1 <= y2-4]

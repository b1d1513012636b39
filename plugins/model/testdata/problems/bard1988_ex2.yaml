# Aiyoshi, Shimizu 1981; Bard 1988, example 2; blegat/MacMPEC.jl@6e1375a data/collection.csv and
# data/ampl/bilevel2.mod.
#: kind: stackelberg
#: objective: 6600
leader:
  variables:
    y1: {min: 0, max: 10, start: 5}
    y2: {min: 0, max: 5, start: 2}
    y3: {min: 0, max: 15, start: 10}
    y4: {min: 0, max: 20, start: 10}
  maximize: (200-x1-x3)*(x1+x3) + (160-x2-x4)*(x2+x4)
  subject_to: [y1+y2+y3+y4 <= 40]
followers:
- name: f1
  variables:
    x1: {min: 0, max: 20}
    x2: {min: 0, max: 20}
  minimize: (x1-4)^2 + (x2-13)^2
  subject_to: [0.4*x1+0.7*x2 <= y1, 0.6*x1+0.3*x2 <= y2]
- name: f2
  variables:
    x3: {min: 0, max: 40}
    x4: {min: 0, max: 40}
  minimize: (x3-35)^2 + (x4-2)^2
  subject_to: [0.4*x3+0.7*x4 <= y3, 0.6*x3+0.3*x4 <= y4]

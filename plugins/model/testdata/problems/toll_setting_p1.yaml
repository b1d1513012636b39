# Toll setting, BOLIB version 2 (Zhou, Zemkoho, Tin); cinaral/BOLIB.jl@dcdc4e0
# src/BOLIBver2_converted/nonlinear/TollSettingP1.jl. Linear follower; the optimum needs a tie between
# routes broken in the leader's favour.
#: kind: outside
#: objective: 7
leader:
  variables:
    y1: {min: 0, max: 10, start: 1}
    y2: {min: 0, max: 10, start: 1}
    y3: {min: 0, max: 10, start: 1}
  maximize: y1*x3 + y2*x4 + y3*x8
followers:
- name: f1
  variables:
    x1: {min: 0}
    x2: {min: 0}
    x3: {min: 0}
    x4: {min: 0}
    x5: {min: 0}
    x6: {min: 0}
    x7: {min: 0}
    x8: {min: 0}
  minimize: 2*x1 + 6*x2 + (5+y1)*x3 + y2*x4 + 4*x5 + 2*x6 + 6*x7 + y3*x8
  subject_to: [x1+x2+x3 == 1, x4+x5 == x1, x6+x7 == x2+x4, x8 == x5+x6, x3+x7+x8 == 1]

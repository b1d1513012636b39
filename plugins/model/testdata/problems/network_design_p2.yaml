# Braess network capacity design, BOLIB version 2 (Zhou, Zemkoho, Tin); cinaral/BOLIB.jl@dcdc4e0
# src/BOLIBver2_converted/nonlinear/NetworkDesignP2.jl. The published objective is 142.9; the one
# below was recomputed by sampling and local refinement. One published follower divided into several
# with shared constraints; the optimum is the same.
#: kind: stackelberg
#: objective: 142.914664
#: values: {y1: -0.99, y2: 17.973666, y3: 5, y4: 17.973666, y5: -0.99, x1: 0, x2: 6, x3: 6, x4: 6, x5: 0}
leader:
  variables:
    y1: {min: -0.99, max: 50, start: 0}
    y2: {min: -0.99, max: 50, start: 0}
    y3: {min: -0.99, max: 50, start: 0}
    y4: {min: -0.99, max: 50, start: 0}
    y5: {min: -0.99, max: 50, start: 0}
  minimize: 50*x1 + 1*x1^2/(1+y1) + 10*x2^2/(1+y2) + 10*x3 + 1*x3^2/(1+y3) + 10*x4^2/(1+y4) + 50*x5 + 1*x5^2/(1+y5) + y1+y2+y3+y4+y5
followers:
- name: f1
  variables:
    x1: {min: 0}
  minimize: 50*x1 + 0.5*x1^2/(1+y1)
- name: f2
  variables:
    x2: {min: 0}
  minimize: 5*x2^2/(1+y2)
- name: f3
  variables:
    x3: {min: 0}
  minimize: 10*x3 + 0.5*x3^2/(1+y3)
- name: f4
  variables:
    x4: {min: 0}
  minimize: 5*x4^2/(1+y4)
- name: f5
  variables:
    x5: {min: 0}
  minimize: 50*x5 + 0.5*x5^2/(1+y5)
shared: [x1+x3+x5 == 6, x2 == x3+x5, x4 == x1+x3]

# Outrata 1990, example 2; ShenglongZhou/BOLIB@38d21d3 BOLIB/BOLIB_test_examples_library.pdf and
# BOLIB/BLIBExamples/Outrata1990Ex2d.m. The published objective is 0.92; the one below was recomputed
# by sampling and local refinement. One published follower divided into several with shared
# constraints; the optimum is the same.
#: kind: stackelberg
#: objective: 0.848505425
#: values: {y1: 2.856343, x1: 3.880746, x2: 3.040157}
leader:
  variables:
    y1: {min: 0, max: 10, start: 1}
  minimize: 0.5*((x1-3)^2 + (x2-4)^2)
followers:
- name: f1
  variables:
    x1: {min: 0}
  minimize: 0.5*x1^2 - (3+1.333*y1)*x1
- name: f2
  variables:
    x2: {min: 0}
  minimize: 0.5*x2^2 - y1*x2
shared: [(-0.333+0.1*y1)*x1+x2 <= y1, x1-(0.333+0.1*y1)*x2 <= 2]

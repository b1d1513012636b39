# Muu, Quy 2003, example 1; ShenglongZhou/BOLIB@38d21d3 BOLIB/BOLIB_test_examples_library.pdf and
# BOLIB/BLIBExamples/MuuQuy2003Ex1.m. The published objective is -2.08; the one below was recomputed
# by sampling and local refinement. One published follower divided into several with shared
# constraints; the optimum is the same.
#: kind: stackelberg
#: objective: -2.07692308
#: values: {y1: 0.846154, x1: 0.769231, x2: 0}
leader:
  variables:
    y1: {min: 0, max: 2, start: 1.5}
  minimize: y1^2 - 4*y1 + x1^2 + x2^2
followers:
- name: f1
  variables:
    x1: {min: 0}
  minimize: x1^2 + x1*x2 + (1-3*y1)*x1
- name: f2
  variables:
    x2: {min: 0}
  minimize: 0.5*x2^2 + x1*x2 + (1+y1)*x2
shared: [2*x1+x2 <= 2*y1+1]

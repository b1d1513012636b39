# Outrata 1990, example 1; ShenglongZhou/BOLIB@38d21d3 BOLIB/BOLIB_test_examples_library.pdf and
# BOLIB/BLIBExamples/Outrata1990Ex1a.m. The published objective is -8.92; the one below was recomputed
# by sampling and local refinement. One published follower divided into several with shared
# constraints; the optimum is the same.
#: kind: stackelberg
#: objective: -8.91720296
#: values: {y1: 1.031566, y2: 3.097797, x1: 2.597048, x2: 1.792937}
leader:
  variables:
    y1: {min: -10, max: 10, start: 1}
    y2: {min: -10, max: 10, start: 1}
  minimize: 0.1*(y1^2+y2^2) + 0.5*(x1^2+x2^2) - 3*x1 - 4*x2
followers:
- name: f1
  variables:
    x1: {min: 0}
  minimize: 0.5*x1^2 - 2*x1*x2 - y1*x1
- name: f2
  variables:
    x2: {min: 0}
  minimize: 2.5*x2^2 - 2*x1*x2 - y2*x2
shared: [-0.333*x1+x2 <= 2, x1-0.333*x2 <= 2]

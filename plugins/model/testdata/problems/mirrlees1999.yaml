# Mirrlees 1999; ShenglongZhou/BOLIB@38d21d3 BOLIB/BOLIB_test_examples_library.pdf and
# BOLIB/BLIBExamples/Mirrlees1999.m. The published objective is 1; the one below was recomputed by
# sampling and local refinement. Non-convex follower; at y1=1 it has two global minimisers and its
# response jumps.
#: kind: outside
#: objective: 1.00180591
#: values: {y1: 1, x1: 0.957504}
leader:
  variables:
    y1: {min: -5, max: 5, start: 0}
  minimize: (y1-2)^2 + (x1-1)^2
followers:
- name: f1
  variables:
    x1: {min: -2, max: 2}
  minimize: -y1*exp(-((x1+1)^2)) - exp(-((x1-1)^2))

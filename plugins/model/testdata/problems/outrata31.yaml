# Outrata 1994, example 3.1; objective: blegat/MacMPEC.jl@6e1375a data/collection.csv and
# data/ampl/outrata31.mod; point: ShenglongZhou/BOLIB@38d21d3 BOLIB/BOLIB_test_examples_library.pdf
# and BOLIB/BLIBExamples/Outrata1994Ex31.m. One published follower divided into several with shared
# constraints; the optimum is the same.
#: kind: stackelberg
#: objective: 3.20770002
#: values: {y1: 4.060406, x1: 2.682244, x2: 1.487147}
leader:
  variables:
    y1: {min: 0, max: 10, start: 1}
  minimize: 0.5*((x1-3)^2 + (x2-4)^2)
followers:
- name: f1
  variables:
    x1: {min: 0}
  minimize: 0.5*(1+0.2*y1)*x1^2 - (3+1.333*y1)*x1
- name: f2
  variables:
    x2: {min: 0}
  minimize: 0.5*(1+0.1*y1)*x2^2 - y1*x2
shared: [-0.333*x1+x2 <= 1-0.1*y1, x1^2+x2^2 <= 9+0.1*y1]

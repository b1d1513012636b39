# Henderson, Quandt 1958; objective: blegat/MacMPEC.jl@6e1375a data/collection.csv and
# data/ampl/stackelberg1.mod; point: ShenglongZhou/BOLIB@38d21d3 BOLIB/BOLIB_test_examples_library.pdf
# and BOLIB/BLIBExamples/HendersonQuandt1958.m.
#: kind: stackelberg
#: objective: -3266.66667
#: values: {y1: 93.333333, x1: 26.666667}
leader:
  variables:
    y1: {min: 0, max: 200, start: 10}
  minimize: 0.5*y1^2 + 0.5*y1*x1 - 95*y1
followers:
- name: f1
  variables:
    x1: {min: 0}
  minimize: x1^2 + (0.5*y1-100)*x1

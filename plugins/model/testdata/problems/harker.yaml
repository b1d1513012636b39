# Harker 1991; andrespty/GNEProblems@3e0577d problems/Problems_Unbounded/ProblemB1_Harker.py.
#: kind: gnep
#: values: {x1: 5, x2: 9}
followers:
- name: f1
  variables:
    x1: {min: 0, max: 10}
  minimize: x1^2 + (8/3)*x1*x2 - 34*x1
- name: f2
  variables:
    x2: {min: 0, max: 10}
  minimize: x2^2 + 1.25*x1*x2 - 24.25*x2
shared: [x1+x2 <= 15]

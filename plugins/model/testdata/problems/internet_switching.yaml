# Kesselman et al.; Facchinei, Kanzow 2009 test library, A.14; andrespty/GNEProblems@3e0577d
# problems/Problems_Bounded/ProblemA14.py.
#: kind: gnep
#: values: {x1: 0.09, x2: 0.09, x3: 0.09, x4: 0.09, x5: 0.09, x6: 0.09, x7: 0.09, x8: 0.09, x9: 0.09, x10: 0.09}
followers:
- name: f1
  variables:
    x1: {min: 0.01, start: 0.05}
  minimize: -(x1/(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))*(1-(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))
- name: f2
  variables:
    x2: {min: 0.01, start: 0.05}
  minimize: -(x2/(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))*(1-(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))
- name: f3
  variables:
    x3: {min: 0.01, start: 0.05}
  minimize: -(x3/(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))*(1-(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))
- name: f4
  variables:
    x4: {min: 0.01, start: 0.05}
  minimize: -(x4/(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))*(1-(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))
- name: f5
  variables:
    x5: {min: 0.01, start: 0.05}
  minimize: -(x5/(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))*(1-(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))
- name: f6
  variables:
    x6: {min: 0.01, start: 0.05}
  minimize: -(x6/(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))*(1-(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))
- name: f7
  variables:
    x7: {min: 0.01, start: 0.05}
  minimize: -(x7/(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))*(1-(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))
- name: f8
  variables:
    x8: {min: 0.01, start: 0.05}
  minimize: -(x8/(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))*(1-(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))
- name: f9
  variables:
    x9: {min: 0.01, start: 0.05}
  minimize: -(x9/(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))*(1-(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))
- name: f10
  variables:
    x10: {min: 0.01, start: 0.05}
  minimize: -(x10/(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))*(1-(x1+x2+x3+x4+x5+x6+x7+x8+x9+x10))
shared: [x1+x2+x3+x4+x5+x6+x7+x8+x9+x10 <= 1]

# Krawczyk, Uryasev 2000; Facchinei, Kanzow 2009 test library, A.13; andrespty/GNEProblems@3e0577d
# problems/Problems_Bounded/ProblemA13.py.
#: kind: gnep
#: values: {x1: 21.144796, x2: 16.027853, x3: 2.725963}
followers:
- name: f1
  variables:
    x1: {min: 0}
  minimize: x1*(0.1 + 0.01*x1 - 3 + 0.01*(x1+x2+x3))
- name: f2
  variables:
    x2: {min: 0}
  minimize: x2*(0.12 + 0.05*x2 - 3 + 0.01*(x1+x2+x3))
- name: f3
  variables:
    x3: {min: 0}
  minimize: x3*(0.15 + 0.01*x3 - 3 + 0.01*(x1+x2+x3))
shared: [3.25*x1+1.25*x2+4.125*x3 <= 100, 2.2915*x1+1.5625*x2+2.8125*x3 <= 100]

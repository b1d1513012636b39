# Murphy, Sherali, Soyster 1982 market with a joint capacity; Facchinei, Kanzow 2009 test library,
# A.16; andrespty/GNEProblems@3e0577d problems/Problems_Unbounded/ProblemA16U.py.
#: kind: gnep
#: values: {x1: 10.403848, x2: 13.035883, x3: 15.407391, x4: 17.38155, x5: 18.771328}
followers:
- name: f1
  variables:
    x1: {min: 0, start: 10}
  minimize: 10*x1 + (1.2/2.2)*5^(-1/1.2)*x1^(2.2/1.2) - x1*(5000/(x1+x2+x3+x4+x5))^(1/1.1)
- name: f2
  variables:
    x2: {min: 0, start: 10}
  minimize: 8*x2 + (1.1/2.1)*5^(-1/1.1)*x2^(2.1/1.1) - x2*(5000/(x1+x2+x3+x4+x5))^(1/1.1)
- name: f3
  variables:
    x3: {min: 0, start: 10}
  minimize: 6*x3 + (1.0/2)*5^(-1/1.0)*x3^(2/1.0) - x3*(5000/(x1+x2+x3+x4+x5))^(1/1.1)
- name: f4
  variables:
    x4: {min: 0, start: 10}
  minimize: 4*x4 + (0.9/1.9)*5^(-1/0.9)*x4^(1.9/0.9) - x4*(5000/(x1+x2+x3+x4+x5))^(1/1.1)
- name: f5
  variables:
    x5: {min: 0, start: 10}
  minimize: 2*x5 + (0.8/1.8)*5^(-1/0.8)*x5^(1.8/0.8) - x5*(5000/(x1+x2+x3+x4+x5))^(1/1.1)
shared: [x1+x2+x3+x4+x5 <= 75]

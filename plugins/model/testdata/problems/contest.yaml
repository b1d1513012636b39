# A lottery contest of three for a prize of 9: each spends 9*(n-1)/n^2.
#: kind: gnep
#: values: {x1: 2, x2: 2, x3: 2}
followers:
- name: f1
  variables:
    x1: {min: 0.001}
  maximize: 9*x1/(x1+x2+x3) - x1
- name: f2
  variables:
    x2: {min: 0.001}
  maximize: 9*x2/(x1+x2+x3) - x2
- name: f3
  variables:
    x3: {min: 0.001}
  maximize: 9*x3/(x1+x2+x3) - x3

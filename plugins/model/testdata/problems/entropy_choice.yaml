# Logit choice, x2 = 1/(1+exp(1-b)); a layer gave wrong derivatives for this kind (cvxpylayers issue
# 145).
#: kind: stackelberg
#: objective: 0
#: values: {b: 2.098612, x1: 0.25, x2: 0.75}
leader:
  variables:
    b: {min: -5, max: 5}
  minimize: (x2-0.75)^2
followers:
- name: f1
  variables:
    x1: {min: 0}
    x2: {min: 0}
  maximize: x1 + b*x2 - x1*log(x1) - x2*log(x2)
  subject_to: [x1+x2 == 1]

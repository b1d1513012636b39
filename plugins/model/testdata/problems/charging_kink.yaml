# One-time charging with a capacity of 3. The optimum, p = 28/13, is where the limit starts to bind.
#: kind: stackelberg
#: objective: 6.461538462
#: values: {p: 2.153846154}
leader:
  variables:
    p: {min: 0, max: 6}
  maximize: p*(x1+x2+x3)
followers:
- name: f1
  variables:
    x1: {}
  maximize: 2*x1 - 1/2*x1^2 - p*x1
- name: f2
  variables:
    x2: {}
  maximize: 4*x2 - 1.5/2*x2^2 - p*x2
- name: f3
  variables:
    x3: {}
  maximize: 6*x3 - 2/2*x3^2 - p*x3
shared: [x1+x2+x3 <= 3]

# Textbook market; a solver got it wrong when stated as a maximum (BilevelJuMP.jl issue 182).
#: kind: stackelberg
#: objective: 12
#: values: {Q: 6, q1: 2, q2: 2}
leader:
  variables:
    Q: {min: 0, max: 12}
  maximize: (12-Q-q1-q2)*Q
followers:
- name: f1
  variables:
    q1: {min: 0}
  maximize: (12-Q-q1-q2)*q1
- name: f2
  variables:
    q2: {min: 0}
  maximize: (12-Q-q1-q2)*q2

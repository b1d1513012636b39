# A linear market with a = 12e-4 and profits scaled to match: the leader makes a/2.
#: kind: stackelberg
#: objective: 12
#: values: {Q: 0.0006}
leader:
  variables:
    Q: {min: 0, max: 12e-4, start: 1e-4}
  maximize: 1e8*(12e-4-Q-q1-q2)*Q
followers:
- name: f1
  variables:
    q1: {min: 0}
  maximize: (12e-4-Q-q1-q2)*q1
- name: f2
  variables:
    q2: {min: 0}
  maximize: (12e-4-Q-q1-q2)*q2

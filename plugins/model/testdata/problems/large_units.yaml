# A linear market with a = 1.2e6: the leader makes a/2, and each of two followers a/6.
#: kind: stackelberg
#: objective: 1.2e+11
#: values: {Q: 600000, q1: 200000}
leader:
  variables:
    Q: {min: 0}
  maximize: (1.2e6-Q-q1-q2)*Q
followers:
- name: f1
  variables:
    q1: {min: 0}
  maximize: (1.2e6-Q-q1-q2)*q1
- name: f2
  variables:
    q2: {min: 0}
  maximize: (1.2e6-Q-q1-q2)*q2

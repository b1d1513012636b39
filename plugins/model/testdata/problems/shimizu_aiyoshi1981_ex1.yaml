# Shimizu, Aiyoshi 1981, example 1; basblsolver/BASBLib@cb9529e QP-QP/sa_1981_01.mod. The leader's
# constraint uses a follower variable; without it this is gauvin (20).
#: kind: outside
#: objective: 100
#: values: {y1: 10, x1: 10}
leader:
  variables:
    y1: {min: 0, max: 15, start: 12}
  minimize: y1^2 + (x1-10)^2
  subject_to: [x1 <= y1]
followers:
- name: f1
  variables:
    x1: {min: 0, max: 20}
  minimize: (y1+2*x1-30)^2
  subject_to: [x1 <= 20-y1]

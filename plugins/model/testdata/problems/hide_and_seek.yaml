# One follower wants to be near the other, who wants to be far: there is no equilibrium.
#: kind: none
followers:
- name: f1
  variables:
    x1: {min: 0, max: 1}
  minimize: (x1-x2)^2
- name: f2
  variables:
    x2: {min: 0, max: 1}
  maximize: (x1-x2)^2

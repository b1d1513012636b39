# The second follower gains without end, and the shared limit does not hold it back.
#: kind: unbounded
followers:
- name: f1
  variables:
    x1: {min: 0}
  minimize: (x1-1)^2
- name: f2
  variables:
    x2: {min: 0}
  maximize: 3*x2 + log(1+x2)
shared: [x1-x2 <= 5]

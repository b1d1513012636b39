# The follower buys at least 1 at any price.
#: kind: unbounded
leader:
  variables:
    p: {min: 0}
  maximize: p*x
followers:
- name: f1
  variables:
    x: {min: 1}
  maximize: (2-p)*x - x^2/2

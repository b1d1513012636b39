# The constraints leave one point, so there is no interior.
#: kind: gnep
#: values: {x1: 1, x2: 2}
followers:
- name: f1
  variables:
    x1: {min: 1}
  minimize: (x1-5)^2
- name: f2
  variables:
    x2: {min: 2}
  minimize: (x2-5)^2
shared: [x1+x2 <= 3]

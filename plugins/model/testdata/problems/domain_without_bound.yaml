# Only the logarithm says that x exceeds 3. Its derivative alone is defined below that too.
#: kind: gnep
#: values: {x: 4}
followers:
- name: f1
  variables:
    x: {}
  minimize: x - log(x-3)

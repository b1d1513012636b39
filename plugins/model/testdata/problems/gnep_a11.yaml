# Facchinei, Kanzow 2009 test library, A.11; cran/GNE@fb5342b tests/GNEnseq-examples.R.
#: kind: gnep
#: values: {x1: 0.75, x2: 0.25}
followers:
- name: f1
  variables:
    x1: {}
  minimize: (x1-1)^2
- name: f2
  variables:
    x2: {}
  minimize: (x2-0.5)^2
shared: [x1+x2 <= 1]

# Two commuters each put (4 - t)/6 + 1/2 of a trip on the tolled road, at a cost equal to its load.
#: kind: stackelberg
#: objective: 4.083333333
#: values: {t: 3.5}
leader:
  variables:
    t: {min: 0, max: 10}
  maximize: t*(a1+a2)
followers:
- name: f1
  variables:
    a1: {min: 0}
    b1: {min: 0}
  minimize: a1*(a1+a2+t) + b1*(b1+b2+4)
  subject_to: [a1+b1 == 1]
- name: f2
  variables:
    a2: {min: 0}
    b2: {min: 0}
  minimize: a2*(a1+a2+t) + b2*(b1+b2+4)
  subject_to: [a2+b2 == 1]

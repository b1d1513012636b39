# Facchinei, Jiang, Qi, A smoothing method for MPECs (report 1996), problem 8
# (Stackelberg-Nash-Cournot market); blegat/MacMPEC.jl@6e1375a data/collection.csv and
# data/ampl/gnash1.mod, gnash12.dat.
#: kind: stackelberg
#: objective: -36.9331068
#: values: {y1: 18.133225, x1: 19.151074, x2: 29.065047, x3: 41.907245, x4: 59.243081}
leader:
  variables:
    y1: {min: 0, max: 150, start: 75.0}
  minimize: 10*y1 + (1.2/2.2)*5^(-1/1.2)*y1^(2.2/1.2) - y1*(5000/(y1+x1+x2+x3+x4))^(1/1.3)
followers:
- name: f1
  variables:
    x1: {min: 0, max: 150, start: 10}
  minimize: 8*x1 + 0.5*5^(-1/1.1)*x1^2 - x1*(5000/(y1+x1+x2+x3+x4))^(1/1.3)
- name: f2
  variables:
    x2: {min: 0, max: 150, start: 10}
  minimize: 6*x2 + 0.5*5^(-1/1.0)*x2^2 - x2*(5000/(y1+x1+x2+x3+x4))^(1/1.3)
- name: f3
  variables:
    x3: {min: 0, max: 150, start: 10}
  minimize: 4*x3 + 0.5*5^(-1/0.9)*x3^2 - x3*(5000/(y1+x1+x2+x3+x4))^(1/1.3)
- name: f4
  variables:
    x4: {min: 0, max: 150, start: 10}
  minimize: 2*x4 + 0.5*5^(-1/0.8)*x4^2 - x4*(5000/(y1+x1+x2+x3+x4))^(1/1.3)

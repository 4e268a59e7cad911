# In the shape of the second group of tests in Parodi's thesis (2011, section 7.3), on SNDlib's cost266.
network: cost266
region: [east, west]
topology: [copy, fm, hfm]
technologies: [single, cap]
traffic: random
method: [two_step, auto]
time_limit: 20

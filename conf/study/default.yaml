# The 16 scenarios of Parodi's thesis (2011, section 7.1) on SNDlib's polska: `auto` beside the baseline.
network: polska
traffic: internet
dem: [low, high]
zq: [low, high]
int: [low, high]
nap: [low, high]
method: [two_step, auto]
# 32 cases that each keep two cores busy for this long take 8 minutes on two cores.
time_limit: 15

defaults:
  - _self_
  - network: polska
  - problem: resilient

# Wall seconds for each case, model building included.
time_limit: 60.0
# Counts work in place of seconds, so that a run repeats exactly. One unit is roughly a second on each worker.
work_limit: null
# Stop once (cost - bound) / cost is at most this.
gap: 1.0e-4
seed: 0
# Cores for each case. With null, `solve` takes them all and `sweep` shares them out.
workers: null

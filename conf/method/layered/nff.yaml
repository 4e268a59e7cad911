# The network flow formulation as one MILP. Its keys are the fields of NffOptions.

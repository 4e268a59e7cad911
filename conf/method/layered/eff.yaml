# The explicit flow formulation, EFF-EF, as one MILP. Its keys are the fields of NffOptions.

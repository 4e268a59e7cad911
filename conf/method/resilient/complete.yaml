# The whole problem as one MILP. Its keys are the fields of CompleteOptions.

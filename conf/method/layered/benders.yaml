# Benders decomposition. Its keys are the fields of BendersOptions.

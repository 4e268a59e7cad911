# `overlay track DIR` makes the MLflow runs later.
enabled: false
uri: null
experiment: overlay-planner

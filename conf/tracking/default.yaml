enabled: true
# Unset, MLFLOW_TRACKING_URI decides; with neither, outputs/mlflow.db under the current folder.
uri: null
experiment: overlay-planner

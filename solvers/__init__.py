"""The mathematics: no files, no Ray, no Hydra, no MLflow."""

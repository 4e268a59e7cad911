"""MLflow as a view of a sweep's folder."""

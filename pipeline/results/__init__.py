"""What a sweep stores: its folder and its Parquet tables. The report and MLflow are views of these."""

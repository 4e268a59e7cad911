"""Everything around the solvers: commands, files, cases, Ray, Parquet, MLflow and the report."""

from pipeline.results.tables import OUTCOME_COLUMNS, read_table, results_table  # noqa: F401

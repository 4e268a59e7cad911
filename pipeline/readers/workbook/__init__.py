"""A planner's workbook, or folder of CSV files, sheet by sheet."""

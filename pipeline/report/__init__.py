"""The report of a case or a sweep: one HTML file, a map image and the purchase workbook."""

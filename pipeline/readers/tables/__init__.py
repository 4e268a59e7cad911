"""Tables in sheets: from cells to rows with known columns."""

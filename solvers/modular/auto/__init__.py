"""The default method: a relaxation over routes with cut-set inequalities, a search, and a proof beside it."""

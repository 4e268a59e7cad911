"""`method=two_step`: shortest lightpaths, then a MILP for each scenario (chapter 6 of Parodi's thesis)."""

"""Simulated annealing on the links' sizes, for instances on which an edge needs only a few modules."""

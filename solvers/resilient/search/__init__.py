"""The compiled search: annealing over links, filtered by learned inequalities and checked by routing."""

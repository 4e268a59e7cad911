"""Simulated annealing on which sites have lightpaths between them, with the traffic split at its best.

Where lightpaths are dear they are few and full. No single demand can then move, but whole lightpaths can.
"""

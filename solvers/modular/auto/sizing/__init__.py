"""Simulated annealing on the sizes of links and fibres alone, judged by metric inequalities.

Where traffic and lightpaths may split and nothing is protected, sizes that meet all those inequalities are a
design. So no move has to route anything, and a move takes a fraction of a microsecond.
"""

# Randomised greedy construction and removal of links.

# A search and a lower bound side by side.

"""What the problems share: results, tasks, and the way to the MILP solver."""

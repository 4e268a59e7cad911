"""A master over the equipment, and a subproblem that routes the traffic."""

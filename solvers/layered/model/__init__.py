"""The parts of the formulation that several methods share."""

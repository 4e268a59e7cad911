# One candidate along each fibre.

"""The network flow formulation of sections 4.3 to 4.5 of the thesis."""

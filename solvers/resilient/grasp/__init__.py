"""`method=grasp`: section 5.3 of Canale, Risso and Robledo (2014), on the same kernels as `auto`."""

# As many units of the largest technology side by side as the traffic could need.

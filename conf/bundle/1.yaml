# The papers' model: one unit on a lightpath. Any other whole number works too, with no file here.

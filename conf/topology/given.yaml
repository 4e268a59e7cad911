# The file's own candidates.

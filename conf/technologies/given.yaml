# The file's own technologies.

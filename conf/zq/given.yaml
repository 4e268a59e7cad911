# The file's own table.

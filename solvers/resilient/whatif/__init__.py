"""Tries a finished design against cuts and growth that it was not built for. Only tunnels move."""

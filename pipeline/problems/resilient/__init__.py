"""Resilient overlay design: its file formats, and its instances from a network and the axes."""

"""Modular design in the pipeline: its formats, its instances and its view."""

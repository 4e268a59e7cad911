"""Runs the tasks of many cases on a Ray cluster."""

"""A module for each other format. Each fills in a draft."""

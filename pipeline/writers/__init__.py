"""Writes workbooks, and designs in the thesis's format."""

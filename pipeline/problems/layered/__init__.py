"""Layered network design: its formats, its instances, and its report."""

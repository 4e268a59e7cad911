"""From the command line's overrides, a study and `conf/` to plain values."""

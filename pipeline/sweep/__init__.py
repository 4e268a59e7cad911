"""A sweep: many cases on one cluster, into one folder that can be resumed."""

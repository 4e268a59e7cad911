"""From a draft to a network, by the same rules for every format."""

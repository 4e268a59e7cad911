"""`method=auto`: searches and bounds side by side, until the gap closes or the limit is reached."""

"""From bytes to text, names and numbers, and the log of what was assumed on the way."""

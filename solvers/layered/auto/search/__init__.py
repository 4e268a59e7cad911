"""The search for designs: it changes what is bought, and the traffic negotiates until it fits again."""

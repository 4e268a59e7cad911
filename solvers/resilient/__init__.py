"""The cheapest IP network over a given fibre plant that survives every failure."""

# Two networks: one gathers the traffic at the gateways, and a public one carries it on to the exchange.

# One merged network that reaches the exchange.

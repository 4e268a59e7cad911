"""The cheapest stack of layers over a fibre plant, with the equipment at each site."""

# The rest ends at the nearest gateway.
international_share: 0.75

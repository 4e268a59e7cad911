# The network's own demands.
# The share of each demand that is excess, from 0 to 1. With null, as the file says, else none.
excess_share: null

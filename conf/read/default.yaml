# What settles a file that is ambiguous. With null, the file decides.
encoding: null           # utf-8, cp1252, shift_jis...
decimal: null            # point or comma
length_unit: null        # km, m, mi or ft, for lengths that state none
traffic_unit: null       # bps, kbps, Mbps, Gbps or Tbps, for traffic that states none
default_km: null         # the length of a fibre that has none and no positions
coordinates: null        # degrees or plane
fibre_directions: null   # merge or keep
demand_directions: null  # merge or keep
layer: null              # which layer of a Net2Plan file
ignore: null             # sheets and columns to pass over

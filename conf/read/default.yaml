# What settles a file that is ambiguous. With null, the file decides.
encoding: null           # utf-8, cp1252, shift_jis...
decimal: null            # point or comma
length_unit: null        # km, m, mi or ft, for lengths that state none
traffic_unit: null       # bps, kbps, Mbps, Gbps or Tbps, for traffic that states none
default_km: null         # the length of a fibre that has none and no positions
coordinates: null        # degrees or plane
fibre_directions: null   # merge or keep
demand_directions: null  # merge or keep
layer: null              # which layer of a Net2Plan file, or which layers of a map
ignore: null             # sheets and columns to pass over
columns: null            # what a column or sheet stands for: {weight:length,remarks:ignore}
snap_km: null            # on a map, how far a line may end from its site
routers: null            # all or pops: whether junctions and other operators' nodes get a router
crs: null                # the coordinate system of a map that states none, such as EPSG:32633

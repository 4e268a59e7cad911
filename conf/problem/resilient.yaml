# @package _global_
# A file's own demands, candidates, technologies and zQ table take the place of these defaults.
defaults:
  - /traffic: internet
  - /dem: low
  - /zq: low
  - /int: low
  - /nap: low
  - /topology: fm
  - /region: all
  - /technologies: antel
  - /bundle: auto
  - /method/resilient@method: auto

# true: a demand needs no tunnel in a failure that physically separates its two sites. null: as the file says.
excuse_severed: null

# A planner's rules, typed plainly: max_utilisation=80%. null: as the file says. none lifts a limit of the file's.
rules:
  # The folder of an earlier result, whose links are then in service; none for a fresh start.
  existing: null
  # free (a controller moves any tunnel), stable (only broken tunnels move) or igp (shortest paths).
  routing: null
  # With igp. free: the design chooses them. km: a link's is its length.
  metrics: null
  # What may fail besides each fibre and risk group: fibres (nothing else), routers, sites, or pairs of fibres.
  protect: null
  # The share of a link that may be filled, and a lower one with nothing cut.
  max_utilisation: null
  max_utilisation_nominal: null
  # One way, with nothing cut and in a failure.
  max_latency_ms: null
  max_latency_ms_in_failure: null
  # A route's length over that of the shortest fibre route, with nothing cut.
  max_stretch: null
  # Divides each larger demand into equal tunnels: 100G.
  max_tunnel: null
  # Multiplies the traffic; with `years`, from each year to the next.
  growth: null
  # How many times a yearly price counts. By default 5.
  horizon: null
  # Chooses among the file's years of traffic and its planned fibres.
  year: null
  # In a sweep: designs this many years, each on the one before.
  years: null

open_groups: [region, bundle]

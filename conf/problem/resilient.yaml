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

open_groups: [region, bundle]

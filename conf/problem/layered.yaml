# @package _global_
# A workbook's own layers, devices and modules take the place of the recipe's.
defaults:
  - /method/layered@method: auto

# How many, the wavelengths included: IP over WDM, then OTN, SDH and ATM come between.
layers: 3
# Where the network's demands enter. top: the top layer. spread: any layer above the wavelengths, by the seed.
entry: top
# Scales the traffic so that the mean site sends this many wavelengths. null: as the file says.
load: null

# null: as the file says, and else no cost, no limits, and false.
lightpath_cost: null
max_hops: null
max_km: null
avoid_ends: null

axes: [layers, entry, load]

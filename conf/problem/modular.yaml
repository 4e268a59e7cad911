# @package _global_
# A workbook's own settings and equipment take the place of these defaults.
defaults:
  - /method/modular@method: auto

# modules, dwdm or ethernet.
model: ethernet
# none, logical, physical, both or half. null: none for modules, physical for dwdm, half for ethernet.
protection: null
# whole or split. null: split for modules, whole for the others.
lightpaths: null
# The layers on which an edge takes at most one module: none, links, fibres or both.
one_module: none
# The candidate links: copy, express, near, hfm, fm or given. null: given if there are any, else express for
# modules and copy for the others.
topology: null
# The wavelengths on one strand of fibre.
wavelengths: 40
# Mbit/s of a wavelength, or of the smallest link module. null: sized to the traffic.
rate: null
# Multiplies the traffic, and leaves the equipment as it is. 30% means 1.3. null: 1.
growth: null
# true: protection is waived for the failure of a bridge. null: as the file says.
excuse_severed: null
# false: the wavelengths must fit a strand with no converters, at a higher cost if need be. null: true.
converters: null

axes: [model, protection, lightpaths, topology]

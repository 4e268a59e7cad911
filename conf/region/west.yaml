# The sites whose region is west. If there are none, the western half and the sites that close its rings.

# The sites whose region is east. If there are none, the eastern half and the sites that close its rings.

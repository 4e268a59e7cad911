# The links first, then the fibres under them.

"""Maps. Each format gives features, and `plant` joins their lines and points into fibres and sites.

No file is handed to GDAL, whose drivers open whatever a file refers to."""

# A full mesh.

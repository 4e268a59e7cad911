# Half of the full mesh, drawn by `seed`, that includes `copy`.

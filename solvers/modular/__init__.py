"""Two layers of capacity modules, links over fibres, with flow that may split."""

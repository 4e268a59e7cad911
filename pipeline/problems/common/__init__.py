"""What the problems share: rows of their JSON formats, the fibre plant, and candidate links."""

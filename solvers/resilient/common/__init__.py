"""What the papers' methods and the diagnosis share. Only `tunnel_model` and `path_model` import Pyomo."""

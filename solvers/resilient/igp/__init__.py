"""The search for `routing=igp`: links, lightpaths and metrics whose shortest paths carry everything."""

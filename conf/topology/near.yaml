# The pairs of routers within three fibre hops.

# The thesis's "charge" traffic: half as many demands as candidates, drawn by `seed`.
# Each has an excess from 0 to this many Mbit/s.
largest_excess: 30000.0

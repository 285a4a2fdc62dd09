"""Finds an address in a street map, without any service. `placing.find_address` is the way in."""

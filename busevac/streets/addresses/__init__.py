"""Finds the street of an address in a street map, without any service."""

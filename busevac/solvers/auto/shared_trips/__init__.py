"""Bounds and proofs for trips that call at several pickups."""

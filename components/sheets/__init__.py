"""Grids in which settings that are tables are edited."""

"""Arithmetic on arrays. Nothing here reads a file, checks an argument or warns."""

"""Inputs built from a known truth, for the protocol and the search.

They use none of the ports' code, so that a port is never checked against itself.
"""

"""Proof, on the user's own installation, that the ports agree with R."""

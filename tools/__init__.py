"""What maintainers run: the docs' generated pages and figures, and the pinned interface."""

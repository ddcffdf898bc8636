"""Level 3: point estimates."""

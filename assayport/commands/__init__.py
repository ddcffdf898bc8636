"""The subcommands. Each parses, and imports its workflow only when it runs."""

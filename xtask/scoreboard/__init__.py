"""Scores the sparseis command with its default settings. `cargo xtask scoreboard` runs it."""

"""One run: its options, the host that serves the core, and the way to a Result."""

"""The public functions, which turn their arguments into a problem and its Options."""

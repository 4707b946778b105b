"""How a sum of squares drives the run, and the fields of a fit."""

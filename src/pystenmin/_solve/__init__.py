"""The entry points, and the host that serves the Fortran iteration for them."""

"""Plain-float functions compiled by numba. They allocate nothing and never call back to Python."""

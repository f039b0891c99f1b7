"""General solvers: least squares, small systems of equations, and roots."""

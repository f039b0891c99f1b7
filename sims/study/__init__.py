"""Many runs of one scenario: Monte Carlo draws and sweeps, on local processes or a dask cluster.

A run whose process dies is tried once more. A scheduler has 10 s to answer, and is given up after 300 s without
a worker. A swept value that the schema does not allow is refused before any run, and a number in an array such
as `orbit.position.1` is scattered in that array's unit.

The tests hold 60 swept and scattered runs to the rocket equation within 2e-5, and the interval of a chance to
`scipy.stats.binomtest` within 1e-9. In 1,500 Gaussian samples of 5 and of 30, the 3-sigma interval holds the
true figure 95% of the time, within 1.5 points. The dispersion for a scattered dry mass is within 10% of the
rocket equation's.
"""

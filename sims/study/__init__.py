"""Many runs of one scenario: Monte Carlo draws and sweeps, on local processes or a dask cluster."""

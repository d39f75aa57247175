"""Many runs of one case: scenarios, sweeps, Monte Carlo and back-analysis."""

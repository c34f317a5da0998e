"""Many runs: variants, sweeps and their statistics."""

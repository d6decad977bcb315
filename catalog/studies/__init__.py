"""Many runs from one file: its steps and sweeps, and the workers that compute them."""

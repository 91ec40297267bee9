"""Monte Carlo experiments: how often each test rejects."""

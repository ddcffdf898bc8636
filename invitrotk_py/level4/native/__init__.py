"""The native engine: JAGS's draws for the three built-in models, from compiled loops."""

"""Values, optima and certificates in ball arithmetic, and simulation."""

"""Values and stationary points for any laws, by special functions and rigorous quadrature."""

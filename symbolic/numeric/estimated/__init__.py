"""Numbers by quadrature and by sampling, whose errors are estimated and not proved."""

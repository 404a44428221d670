"""From failure data in which some units still run, through a fit, to a certified order time."""

import numpy as np
from lifelines import WeibullFitter

from symbolic import scenario, solve

# Simulated pumps, each watched until it fails or for 1,200 hours.
lives = 1000 * np.random.default_rng(1).weibull(2.5, 200)
hours, has_failed = np.minimum(lives, 1200), lives < 1200

fit = WeibullFitter().fit(hours, event_observed=has_failed)

costs = {"ordering": 8000, "uptime": 10, "downtime": 80, "holding": 20, "salvage": 5}
best = solve(scenario(model="park-sun", lifetime=fit, lead_time=100, costs=costs), digits=6)
print(best)

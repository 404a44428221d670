"""The same cycle and costs as Park and Sun's; only the criterion differs."""

from dataclasses import replace

from derivations.park_sun import model as park_sun
from derivations.park_sun.model import C, D, H, L, S, U, t0, t1
from symbolic import Criterion, Quantity

K = Quantity("K", (t0, t1), C() / L(), "cost per unit of time", "cost_rate")

MODEL = replace(
    park_sun.MODEL,
    name="park-sun-cost-rate",
    description="The cycle of park-sun, at the least cost per unit of time.",
    quantities=[U, D, H, S, L, C, K],
    criterion=Criterion.cost_rate(C(), L()),
    headline=["K"],
    remarks=None,
)

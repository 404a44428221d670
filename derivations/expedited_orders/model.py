"""A failure before t0 places a rush order, with its own cost c_e and lead time Y."""

from sympy import Max, Min, Piecewise, Symbol

from derivations.park_sun import model as park_sun
from derivations.park_sun.model import c_d, c_h, c_o, c_u, t0, t1, v_s
from symbolic import Criterion, Expected, Model, Quantity, RandomTime, T, X

Y = RandomTime("Y", pdf="w", cdf="W", mean="m_y")
c_e = Symbol("c_e", nonnegative=True)

is_rush = Piecewise((1, t0 > T), (0, True))
arrival = Piecewise((T + Y, t0 > T), (t0 + X, True))
replacement = Max(arrival, Min(T, t1))
stop = Min(T, replacement)

P = Quantity("P", (t0,), Expected(is_rush), "chance of a rush order", "rush_probability")
U = Quantity("U", (t0, t1), Expected(stop), "uptime per cycle", "uptime")
D = Quantity("D", (t0,), Expected(replacement - stop), "downtime per cycle", "downtime")
H = Quantity(
    "H", (t0, t1), Expected(replacement - arrival), "holding time per cycle", "holding_time"
)
S = Quantity("S", (t0, t1), Expected(T - stop), "life sold as salvage", "salvaged_life")
L = Quantity("L", (t0, t1), Expected(replacement), "cycle length", "cycle_length")
C = Quantity(
    "C",
    (t0, t1),
    c_e * P() + c_o * (1 - P()) + c_u * U() + c_d * D() + c_h * H() - v_s * S(),
    "cost per cycle",
    "cost",
)
K = Quantity("K", (t0, t1), C() / L(), "cost per unit of time", "cost_rate")

regular = park_sun.MODEL

MODEL = Model(
    name="expedited-orders",
    description="As park-sun-cost-rate, but a failure before the order places a rush order.",
    times={**regular.times, "rush_lead_time": Y},
    decisions=regular.decisions,
    costs={**regular.costs, "rush_ordering": c_e},
    quantities=[P, U, D, H, S, L, C, K],
    criterion=Criterion.cost_rate(C(), L()),
    policies=regular.policies,
    never=regular.never,
    example={
        **regular.example,
        "rush_lead_time": "erlang(shape=2, mean=20)",
        "costs": {**regular.example["costs"], "rush_ordering": 12000},
    },
    headline=["K"],
)

"""The model, stated as what happens in one cycle. Equation numbers are the paper's."""

from functools import partial

from sympy import Integral, Max, Min, oo, symbols

from derivations.park_sun.remarks import which_case
from symbolic import Criterion, Expected, Model, Policy, Quantity, T, X

t0, t1, x = symbols("t0 t1 x", nonnegative=True)
c_o, c_u, c_d, c_h, v_s = symbols("c_o c_u c_d c_h v_s", nonnegative=True)

arrival = Min(T, t0) + X
replacement = Max(arrival, Min(T, t1))
stop = Min(T, replacement)

U = Quantity("U", (t0, t1), Expected(stop), "uptime per cycle", "uptime")  # (3)
D = Quantity("D", (t0,), Expected(replacement - stop), "downtime per cycle", "downtime")  # (2)
H = Quantity(  # (6)
    "H", (t0, t1), Expected(replacement - arrival), "holding time per cycle", "holding_time"
)
S = Quantity("S", (t0, t1), Expected(T - stop), "life sold as salvage", "salvaged_life")  # (7)
L = Quantity("L", (t0, t1), Expected(replacement), "cycle length", "cycle_length")  # (1)
C = Quantity(  # (8)
    "C", (t0, t1), c_o + c_u * U() + c_d * D() + c_h * H() - v_s * S(), "cost per cycle", "cost"
)
E = Quantity("E", (t0, t1), U() / C(), "cost effectiveness", "effectiveness")  # (9)

# Policy 1 replaces when the spare arrives, and Policy 2 holds it until the unit fails.
U1 = Quantity("U1", (t0,), U(t0, t0), "uptime under Policy 1")  # (13)
C1 = Quantity("C1", (t0,), C(t0, t0), "cost under Policy 1")  # (14)
E1 = Quantity("E1", (t0,), U1() / C1(), "effectiveness of Policy 1")  # (12)
U2 = Quantity("U2", (t0,), U(t0, oo), "uptime under Policy 2")  # (18)
C2 = Quantity("C2", (t0,), C(t0, oo), "cost under Policy 2")  # (19)
E2 = Quantity("E2", (t0,), U2() / C2(), "effectiveness of Policy 2")  # (17)

A = Quantity(  # (11)
    "A", (t0,), c_o - v_s * T.mean + c_d * D() - c_h * U1(), "has the sign of dE/dt1", "A"
)
r = Quantity(
    "r",
    (t0,),
    Integral((T.cdf(t0 + x) - T.cdf(t0)) / T.survival(t0) * X.pdf(x), (x, 0, oo)),
    "chance that a unit of age t0 fails within the lead time",
)
p1 = Quantity(  # (15)
    "p1",
    (t0,),
    (1 - r()) * C1() - U1() * ((c_d - c_u - v_s) * r() + c_u + v_s),
    "has the sign of dE1/dt0",
    "p1",
)
p2 = Quantity(  # (20)
    "p2", (t0,), -T.mean * ((c_d + c_h) * r() - c_h), "has the sign of dE2/dt0", "p2"
)

MODEL = Model(
    name="park-sun",
    description="Order a spare at one age, replace at another: the most uptime for the money.",
    times={"lifetime": T, "lead_time": X},
    decisions={"order_time": t0, "replacement_time": t1},
    costs={"ordering": c_o, "uptime": c_u, "downtime": c_d, "holding": c_h, "salvage": v_s},
    quantities=[U, D, H, S, L, C, E, U1, C1, E1, U2, C2, E2, A, r, p1, p2],
    criterion=Criterion.cost_effectiveness(U(), C()),
    policies=[
        Policy("replace_on_arrival", t0, "replace as soon as the spare arrives (Policy 1)"),
        Policy("hold_until_failure", oo, "hold the spare until the unit fails (Policy 2)"),
    ],
    never=Policy("order_at_failure", oo, "order only when the unit fails"),
    example={
        "lifetime": "erlang(shape=3, rate=0.003)",
        "lead_time": "erlang(shape=2, rate=0.02)",
        "costs": {"ordering": 8000, "uptime": 10, "downtime": 80, "holding": 20, "salvage": 5},
    },
    headline=["U", "C", "A", "p1", "p2", "p1(inf)", "p2(inf)"],
    remarks=partial(which_case, A=A(), margin=c_d - c_u - v_s),
)

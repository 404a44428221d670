"""Thirteen textbook policies that are not bundled, written as a user would write them."""

from sympy import Max, Min, Piecewise, Symbol, symbols

from symbolic import Criterion, Expected, Model, Quantity, RandomTime, T, X, paid_at, paid_during

t, t0, t1, a, b, c, d, e = symbols("t t0 t1 a b c d e", nonnegative=True)
N = Symbol("N", integer=True, positive=True)
Y = RandomTime("Y")
PREVENTIVE_OR_FAILURE = {"preventive": a, "failure": b}


def model(costs, criterion, times=(), decisions=None, **more):
    decisions = decisions or {"interval": t}
    return Model(
        "own",
        {"lifetime": T, **dict(times)},
        decisions,
        costs,
        more.pop("quantities", []),
        criterion,
        **more,
    )


def at_age(life, age=t):
    cost = Expected(Piecewise((b, life < age), (a, True)))
    return Criterion.cost_rate(cost, Expected(Min(life, age)))


def total(cost):
    return Criterion("cost", 1, cost, inverted=True)


def used_unit():
    alive = Expected(Piecewise((1, c <= T), (0, True)))
    cost = Expected(Piecewise((0, c > T), (b, c + t > T), (a, True))) / alive
    length = Expected(Max(Min(T - c, t), 0)) / alive
    return model(PREVENTIVE_OR_FAILURE | {"age": c}, Criterion.cost_rate(cost, length))


def current_age():
    """The decision is the further time t - age, since the unit cannot be replaced in the past."""

    def worth(start):
        end, alive = Min(T, c + t), Expected(Piecewise((1, start <= T), (0, True)))
        price = Piecewise((b, c + t > T), (a, True))
        discount = Piecewise((paid_at(end - start), start <= T), (0, True))
        return Expected(price * discount) / alive, Expected(discount) / alive

    (new_cost, new_discount), (cost, discount) = worth(0), worth(c)
    value = cost + discount * new_cost / (1 - new_discount)
    return model(PREVENTIVE_OR_FAILURE | {"age": c}, total(value), decisions={"further": t})


def repair_limit():
    scrapped, spent = Piecewise((1, t <= X), (0, True)), Min(X, t)
    cost = Expected((b + c) * spent + (a + c * d) * scrapped)
    criterion = Criterion.cost_rate(cost, Expected(T + spent + d * scrapped))
    return model({"spare": a, "repair": b, "downtime": c, "lead": d}, criterion, {"repair_time": X})


def ordering():
    arrival = Piecewise((T + Y, t0 > T), (t0 + X, True))
    end = Max(arrival, Min(T, t1))
    price = Piecewise((a, t0 > T), (b, True)) * paid_at(Min(T, t0))
    cost = price + c * paid_during(Min(T, end), end) + d * paid_during(arrival, end)
    return model(
        {"expedited": a, "regular": b, "downtime": c, "holding": d},
        Criterion.cost_rate(Expected(cost), Expected(paid_during(0, end))),
        {"regular_lead": X, "expedited_lead": Y},
        decisions={"order_time": t0, "replacement_time": t1},
    )


def availability_floor():
    U = Quantity("U", (t,), Expected(Min(T, t)))
    L = Quantity("L", (t,), U() + Expected(Piecewise((d, t > T), (c, True))))
    costs = {"preventive_time": c, "failure_time": d, "least_availability": e}
    return model(
        PREVENTIVE_OR_FAILURE | costs,
        Criterion.cost_rate(Expected(Piecewise((b, t > T), (a, True))), L()),
        quantities=[U, L],
        constraint=U() / L() >= e,
    )


DOWN = Expected(Max(t - T, 0))
SECOND_FAILURE = Max(Min(T, X), Min(Max(T, X), Y, evaluate=False), evaluate=False)
POLICIES = {
    "block-idle": lambda: model(
        {"preventive": a, "downtime": b}, Criterion.cost_rate(a + b * DOWN, t)
    ),
    "used-unit": used_unit,
    "current-age": current_age,
    "delay-time-plant": lambda: model(
        {"defect_rate": a, "inspection": b, "repair": c, "breakdown": d},
        Criterion.cost_rate(b + a * (d * DOWN + c * Expected(Min(T, t))), t),
    ),
    "repair-limit": repair_limit,
    "ordering": ordering,
    "series": lambda: model(PREVENTIVE_OR_FAILURE, at_age(Min(T, X)), {"second": X}),
    "parallel": lambda: model(PREVENTIVE_OR_FAILURE, at_age(Max(T, X)), {"second": X}),
    "two-of-three": lambda: model(
        PREVENTIVE_OR_FAILURE, at_age(SECOND_FAILURE), {"second": X, "third": Y}
    ),
    "newsvendor": lambda: model(
        {"overage": a, "underage": b},
        total(a * DOWN + b * Expected(Max(T - t, 0))),
        decisions={"quantity": t},
    ),
    "finite-horizon": lambda: model(
        {"preventive": a, "downtime": b, "horizon": c},
        total(N * (a + b * Expected(Max(c / N - T, 0)))),
        decisions={"periods": N},
    ),
    "whole-years": lambda: model(PREVENTIVE_OR_FAILURE, at_age(T, N), decisions={"years": N}),
    "availability-floor": availability_floor,
}

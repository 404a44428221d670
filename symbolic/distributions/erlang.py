"""The Erlang law: a gamma law of whole shape. Shape 1 is the exponential law.

Its closed forms rest on `pieces.Stages`.
"""

from dataclasses import dataclass

import sympy as sp

from symbolic.distributions.gamma import Gamma, rate_of
from symbolic.distributions.law import written
from symbolic.distributions.pieces import Pieces, Stages
from symbolic.distributions.registry import Family, register
from symbolic.errors import InputError


@dataclass(frozen=True)
class Erlang(Gamma):
    def __post_init__(self) -> None:
        super().__post_init__()
        if self.shape.is_integer is False:
            raise InputError(
                f"erlang: shape must be a whole number, not {written(self.shape)}; "
                "use gamma(...) for a fractional shape"
            )

    @property
    def counts(self) -> tuple[sp.Expr, ...]:
        return (self.shape,)

    @property
    def pieces(self) -> Pieces:
        return ((sp.S.One, Stages(self.shape, self.rate)),)

    def __str__(self) -> str:
        return f"exponential(rate={written(self.rate)})" if self.shape == 1 else super().__str__()


register(
    Family(
        "erlang",
        lambda shape, **size: Erlang(shape, rate_of("erlang", shape, size)),
        parameters=["shape", "rate|scale|mean"],
        whole=["shape"],
        example="erlang(shape=3, rate=0.003)",
    )
)
register(
    Family(
        "exponential",
        lambda **size: Erlang(sp.S.One, rate_of("exponential", sp.S.One, size)),
        parameters=["rate|scale|mean"],
        example="exponential(mean=1000)",
    )
)

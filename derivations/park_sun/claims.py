"""The paper's claims, in the order in which it makes them."""

from derivations.park_sun import equations, theorems
from derivations.park_sun.model import MODEL
from symbolic import Figures, Paper

PAPER = Paper(
    "Park and Sun, Ordering Policy for Planned Maintenance with Salvage Value",
    MODEL,
    [
        *equations.UP_TO_THEOREM_1,
        theorems.THEOREM_1,
        *equations.POLICY_1,
        theorems.THEOREM_2,
        *equations.POLICY_2,
        theorems.THEOREM_3,
        equations.A_BY_EFFECTIVENESS,
        theorems.LEMMA,
        *theorems.PROOF_OF_THEOREM_4,
        theorems.THEOREM_4,
        theorems.COROLLARY,
        Figures(
            "example",
            "the numerical example",
            "replace_on_arrival",
            {"order_time": "541", "effectiveness": "0.0414"},
        ),
    ],
    notes=[
        "The text checked is a transcription, so a slip may be the transcriber's and not the "
        "authors'.",
        "L, D, H and S are the means over one cycle of its length, the downtime, the holding "
        "time and the life sold as salvage, derived from the timeline. r is the mean of h_x over "
        "the lead time.",
        "These symbols are read as misspellings: c_0 and C_0 for c_o, c_b for c_h, c_n for c_u, "
        "v_o for v_s, E_1 for E_2 where the Lemma's proof starts, and h(t) for t02* in Theorem 3 "
        "(2). Section 4 calls E a cost rate.",
    ],
)

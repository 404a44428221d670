"""Random claims through both routes. Fails if the routes disagree, or a true claim is refuted.

python -m benchmarks.two_routes [COUNT]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from symbolic.proof.verdicts import Obstacle
from tests.random_claims import random_claim


def outcome(number: int) -> tuple[str, str]:
    claim = random_claim(number)
    verdict = claim.verdict()
    word = "disagreement" if verdict.obstacle is Obstacle.OWN_FAULT else verdict.outcome
    return "true" if claim.is_true else "with a slip", word


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(outcome, range(int(sys.argv[1]) if sys.argv[1:] else 2000)))
    for (kind, word), count in sorted(Counter(outcomes).items()):
        print(f"{kind}: {count} {word}")
    wrong = [
        number
        for number, (kind, word) in enumerate(outcomes)
        if word == "disagreement" or (kind, word) == ("true", "refuted")
    ]
    sys.exit(f"look at the claims {wrong}" if wrong else 0)

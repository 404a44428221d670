"""How many of the tests' generated claims the prover decides."""

from collections import Counter

from symbolic import prove
from tests.identities import mutations, t0, t1, true_identities

if __name__ == "__main__":
    for name, claims in (("true identities", true_identities(120)), ("mutations", mutations(240))):
        verdicts = Counter(
            prove(*sides, assume=[t0 <= t1], repair=False).verdict for sides in claims
        )
        print(f"{len(claims)} {name}: {dict(verdicts)}")

"""The global optimum of a scenario: the best of its edges, and of what lies between them."""

from symbolic.model.edges import is_best_on_an_edge
from symbolic.model.scenario import Scenario
from symbolic.model.solvable import is_general
from symbolic.numeric import caveats
from symbolic.numeric.enclosed.evaluator import EnclosingEvaluator
from symbolic.numeric.evaluator import Evaluator
from symbolic.optimize.between_policies import corner_candidates, smooth_candidates
from symbolic.optimize.general_criteria import search_general
from symbolic.optimize.on_edges import Optimum, best_among, search_edges


def find_optimum(scenario: Scenario, evaluator: Evaluator) -> Optimum:
    """Search every edge, and between them if needed. The result is proved if it has no doubts."""
    if is_general(scenario.cycle) and isinstance(evaluator, EnclosingEvaluator):
        return search_general(scenario, evaluator)
    model, optimum = scenario.cycle, search_edges(scenario, evaluator)
    finalists = list(optimum.best_of.values())
    if not is_best_on_an_edge(model):
        optimum.doubts.append(caveats.MayLieBetweenPolicies())
        optimum.is_complete = False
        inside = smooth_candidates(scenario, evaluator)
        optimum.stationary_points += [(maximum, True) for maximum in inside]
        finalists += [*inside, *corner_candidates(scenario, evaluator)]
    optimum.best = best_among(finalists, optimum)
    first = next(iter(model.decisions.values()))
    if first.is_positive and optimum.best.roughly[0] == 0:
        optimum.doubts.append(caveats.ZeroExcluded(first))
    optimum.doubts += filter(None, (c.caveat for c in (*optimum.best_of.values(), optimum.best)))
    return optimum

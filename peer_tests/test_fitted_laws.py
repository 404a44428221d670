"""Objects of the real libraries, held to their own survival functions. Run by `make test-peers`."""

import runpy
from pathlib import Path

import lifelines
import numpy as np
import pytest
import surpyval
import sympy as sp
from reliability import Distributions, Fitters
from relife import lifetime_models
from scipy import integrate, optimize, stats

from symbolic import InputError, scenario, solve

pytestmark = pytest.mark.filterwarnings("ignore")
AGES = [40.0, 300.0, 700.0, 1500.0]
LIVES = 1000 * np.random.default_rng(1).weibull(2.5, 150)
HOURS, FAILED = np.minimum(LIVES, 1200), LIVES < 1200
QUIET = {"show_probability_plot": False, "print_results": False}


def assert_same(model, survival):
    law = scenario("age-replacement", lifetime=model).laws["lifetime"]
    ours = [float(law.survival(sp.Rational(age))) for age in AGES]
    assert ours == pytest.approx(list(np.ravel(survival(np.array(AGES)))), rel=1e-9, abs=1e-14)
    assert solve(scenario("age-replacement", lifetime=model), 6).certified


def reliability_laws():
    early = Distributions.Lognormal_Distribution(mu=5, sigma=0.7, gamma=20)
    late = Distributions.Weibull_Distribution(alpha=900, beta=3, gamma=50)
    return [
        early,
        late,
        Distributions.Exponential_Distribution(Lambda=0.002, gamma=10),
        Distributions.Gamma_Distribution(alpha=200, beta=3.5),
        Distributions.Loglogistic_Distribution(alpha=600, beta=4),
        Distributions.Normal_Distribution(mu=900, sigma=100),
        Distributions.Mixture_Model([early, late], proportions=[0.3, 0.7]),
        Distributions.Competing_Risks_Model([early, late]),
    ]


@pytest.mark.parametrize("model", reliability_laws(), ids=lambda model: model.name)
def test_reliability(model):
    assert_same(model, lambda t: model.SF(xvals=t, show_plot=False))


@pytest.mark.parametrize("fitter", [Fitters.Fit_Weibull_2P, Fitters.Fit_Weibull_Mixture])
def test_a_fit_by_reliability(fitter):
    fit = fitter(failures=HOURS[FAILED], right_censored=HOURS[~FAILED], **QUIET)
    assert_same(fit, lambda t: fit.distribution.SF(xvals=t, show_plot=False))


@pytest.mark.parametrize(
    ("family", "values", "options"),
    [
        ("Weibull", [900, 3], {"gamma": 25}),
        ("Weibull", [900, 3], {"f0": 0.05}),
        ("Gamma", [3.5, 0.004], {}),
        ("LogNormal", [6, 0.5], {}),
        ("LogLogistic", [600, 4], {}),
        ("Exponential", [0.002], {}),
        ("Normal", [900, 100], {}),
        ("Uniform", [100, 900], {}),
        ("Gompertz", [0.002, 0.0003], {}),
        ("Hypoexponential", [0.003, 0.005], {}),
    ],
)
def test_surpyval(family, values, options):
    model = getattr(surpyval, family).from_params(values, **options)
    assert_same(model, model.sf)


def test_a_mixture_by_surpyval():
    model = surpyval.MixtureModel(dist=surpyval.Weibull, m=2)
    model.fit(np.concatenate([LIVES / 8, LIVES]))
    assert_same(model, model.sf)


@pytest.mark.parametrize(
    "fitter",
    [
        lifelines.WeibullFitter(),
        lifelines.ExponentialFitter(),
        lifelines.LogNormalFitter(),
        lifelines.LogLogisticFitter(),
        lifelines.PiecewiseExponentialFitter([400, 800]),
    ],
    ids=lambda fitter: type(fitter).__name__,
)
def test_lifelines(fitter):
    assert_same(fitter.fit(HOURS, FAILED), fitter.survival_function_at_times)


@pytest.mark.parametrize(
    "model",
    [
        lifetime_models.Weibull(2.5, 0.001),
        lifetime_models.Gamma(3.5, 0.004),
        lifetime_models.Gompertz(0.05, 0.003),
        lifetime_models.LogLogistic(4, 0.002),
        lifetime_models.Exponential(0.002),
        lifetime_models.MinimumDistribution(lifetime_models.Weibull(2.5, 0.001), 3),
        lifetime_models.Weibull().fit(HOURS, event=FAILED),
    ],
    ids=lambda model: type(model).__name__,
)
def test_relife(model):
    assert_same(model, model.sf)


def scipy_laws():
    weibull, gamma, lognormal = (
        stats.make_distribution(family)
        for family in (stats.weibull_min, stats.gamma, stats.lognorm)
    )
    return [
        weibull(c=2.5) * 1000 + 20,
        (gamma(a=3.5) + 1) * 100,
        lognormal(s=0.5) * 400,
        stats.Normal(mu=900, sigma=100),
        stats.truncate(stats.Normal(mu=300, sigma=300), lb=0),
        stats.exp(stats.Normal(mu=6, sigma=0.5)),
        stats.Uniform(a=100, b=900) * 2,
        stats.Mixture([weibull(c=2.5) * 1000, gamma(a=2) * 50], weights=[2 / 3, 1 / 3]),
    ]


@pytest.mark.parametrize("model", scipy_laws(), ids=range(8))
def test_the_new_classes_of_scipy(model):
    assert_same(model, model.ccdf)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lifelines.WeibullFitter(), "fit it first"),
        (lifelines.KaplanMeierFitter().fit(HOURS, FAILED), "no fitted law"),
        (surpyval.KaplanMeier.fit(HOURS), "no fitted law"),
        (surpyval.Weibull.from_params([900, 3], lfp_p=0.8), "mean is infinite"),
        (surpyval.Gumbel.from_params([900, 30]), "not supported"),
        (Distributions.Beta_Distribution(alpha=2, beta=3), "not supported"),
        (lifetime_models.Weibull(), "must be a number"),
        (stats.truncate(stats.Normal(mu=300, sigma=300), lb=100), "not supported"),
    ],
    ids=range(8),
)
def test_what_is_no_usable_law_is_refused(model, message):
    with pytest.raises(InputError, match=message):
        scenario("age-replacement", lifetime=model)


def test_from_censored_data_to_a_certified_order_time():
    """Against a search in doubles, for a spare that comes in 100 hours and is used at once."""
    names = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "from_censored_data.py"))
    best, life = names["best"], stats.weibull_min(names["fit"].rho_, scale=names["fit"].lambda_)

    def cost_of_an_hour(order_time):
        up = integrate.quad(life.sf, 0, order_time + 100)[0]
        down = integrate.quad(life.cdf, order_time, order_time + 100)[0]
        return (8000 + 10 * up + 80 * down - 5 * (life.mean() - up)) / up

    expected = optimize.minimize_scalar(cost_of_an_hour, bounds=(100, 1500))
    assert (best.certified, best.policy) == (True, "replace_on_arrival")
    assert float(best.order_time) == pytest.approx(expected.x, rel=1e-4)

import pytest

import pybayesprop as bp
from pybayesprop.inference.prior_spellings import parse_prior, parse_rival_priors


@pytest.mark.parametrize(
    ("text", "prior"),
    [
        ("Zellner", "zellner"),
        ("logitnormal(2)", bp.LogitNormal(2)),
        ("Logit-Normal(3, -1/2)", bp.LogitNormal(3, -0.5)),
        ("logit_normal(RHO = .5, sigma=3)", bp.LogitNormal(3, 0.5)),
        (repr(bp.LogitNormal(3, 0.5)), bp.LogitNormal(3, 0.5)),
        ("howard(2)", bp.Howard(2)),
        ("howard(2,1,2,3,4)", bp.Howard(2, 1, 2, 3, 4)),
        ("howard(2,c=3)", bp.Howard(2, c=3)),
        ("howard(2,1,d=3)", bp.Howard(2, 1, d=3)),
        ("mix(1,2,3; robust=0.25)", bp.BetaMixture([0.75, 0.25], [2, 1], [3, 1])),
        ("uniform:3,7", ["uniform", bp.Beta(3, 7)]),
    ],
)
def test_spellings(text, prior):
    assert parse_prior([text]) == prior


def test_only_a_colon_joins_rivals():
    rivals = parse_rival_priors(["jeffreys 1,2:uniform", "howard(1),zellner"])
    assert rivals == ["jeffreys", [bp.Beta(1, 2), "uniform"], bp.Howard(1), "zellner"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("howard", "written howard(sigma[,a,b,c,d])"),
        ("howard(1,1,1)", "written howard"),
        ("logitnormal(1,0,5)", "written logitnormal(sigma[,rho])"),
        ("logitnormal(rho=0.5)", "written logitnormal"),
        ("logitnormal(rho=0.5,2)", "written logitnormal"),
        ("logitnormal(2,sigma=2)", "written logitnormal"),
        ("logitnormal(2,mu=1)", "written logitnormal"),
        ("logitnormal(2,1)", "rho must lie"),
        ("logitnormal(two)", "sigma must be a number"),
        ("mixture(1,2,3; 1,2)", "written mixture"),
        ("mixture(1,2,3; heavy=0.2)", "written mixture"),
        ("mixture(1,2,3; robust=0.2,1)", "written mixture"),
        ("mixture(robust=0.2)", "written mixture"),
        ("mixture(1,-2,3)", "--prior mixture(1,-2,3): a"),
        ("mixture(1,two,3)", "each number must be a number"),
        ("zellner(1)", "--prior must be jeffreys"),
        ("uniform:", "--prior must be jeffreys"),
    ],
)
def test_a_bad_prior_is_explained(run, text, message):
    assert message in run("compare 1/2 1/2 --prior", text).refusal


@pytest.mark.parametrize("text", ["zellner", "logitnormal(2)", "howard(1)", "uniform zellner"])
def test_contrast_takes_beta_priors_only(run, text):
    refusal = run(f"contrast 1/2 1/2 --weights 1,-1 --prior {text}").refusal
    assert "--prior must be jeffreys, uniform, beta(a,b) or a,b for this command" in refusal


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("zellner", "Zellner"),
        ("logitnormal(3,0.5)", "LogitNormal(3, rho=0.5)"),
        ("howard(1)", "Howard(1)"),
    ],
)
def test_compare_uses_and_names_the_prior(run, text, title):
    (row,) = run("compare 1/10 5/10 --format json --prior", text).rows
    expected = bp.compare(1, 10, 5, 10, prior=parse_prior([text])).odds_ratio.interval()
    assert (row["odds_ratio_low"], row["odds_ratio_high"]) == pytest.approx(expected, rel=1e-10)
    assert f"Prior: {title}\n" in run("compare 1/10 5/10 --prior", text).out


def test_bare_shapes_are_refused_with_their_spelling():
    with pytest.raises(TypeError, match=r"must be Beta\(2, 8\)"):
        bp.compare(3, 40, 5, 40, prior=(2, 8))


def test_pooled_trials_are_refused_with_the_way_to_their_prior():
    history = bp.pool_proportions([5, 7], [20, 30])
    with pytest.raises(TypeError, match=r"call its prior\(\)"):
        bp.proportion(3, 40, prior=history)

"""Results, measures, methods and levels, as journals print them."""

import pytest

from pybayesprop.audit import names, results, words
from pybayesprop.audit.names import Pooling
from pybayesprop.inference.effect_measures import ALL_MEASURES

MINUS, EN, EM, DOT = "\N{MINUS SIGN}", "\N{EN DASH}", "\N{EM DASH}", "\N{MIDDLE DOT}"


def digits(result):
    return " ".join(str(n.number.decimal) if n else "_" for n in result[:3])


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        *(
            (text, "20.0 5.2 33.4")
            for text in [
                "20.0 (5.2 to 33.4)",
                "20.0 (95% CI, 5.2 to 33.4)",
                "20.0 (95%CI: 5.2-33.4)",
                "20.0 (CI 5.2-33.4)",
                "20.0 (CI 95%: 5.2; 33.4)",
                "20.0 (95% CI [5.2, 33.4])",
                "20.0 (95% confidence interval [CI], 5.2 to 33.4)",
                "20.0; 95% CI 5.2 - 33.4",
                "20.0 [5.2; 33.4]",
                "20.0(5.2,33.4)",
                "20.0, 5.2 to 33.4",
                f"20.0 (5.2{EN}33.4)†",
                f"20.0* (5.2 {EM} 33.4)",
                f"20{DOT}0 (5{DOT}2{EN}33{DOT}4)",
                "20,0 (5,2-33,4)",
                "20,0 (5,2, 33,4)",
                "20.0\n(5.2~33.4)",
                "20.0 (5.2 -33.4)",
                "+20.0 percentage points (+5.2 to +33.4)",
                "RD = 20.0 (5.2 to 33.4; P=0.01)",
                "20.0 (5.2 to 33.4), p < 0.05",
            ]
        ),
        (f"{MINUS}20.0 ({MINUS}33.4{EN}{MINUS}5.2)", "-20.0 -33.4 -5.2"),
        ("-20.0 (-33.4--5.2)", "-20.0 -33.4 -5.2"),
        ("-20.0 (-33.4 - -5.2)", "-20.0 -33.4 -5.2"),
        (f"{EN}2.0 ({EN}9.4{EN}5.2)", "-2.0 -9.4 5.2"),
        ("-7.0 (-9.4 - 5.2)", "-7.0 -9.4 5.2"),
        ("2 (-9 -5)", "2 -9 5"),
        ("-3 (-5, -1)", "-3 -5 -1"),
        ("(95% CI, 5.2 to 33.4)", "_ 5.2 33.4"),
        ("5.2-33.4", "_ 5.2 33.4"),
        ("CI 90-95", "_ 90 95"),
        ("93% (CI 90%-95%)", "0.93 0.90 0.95"),
        ("93% (CI 90% to 95%)", "0.93 0.90 0.95"),
        ("2.67", "2.67 _ _"),
        ("1,234 (0,5 to 2)", "1.234 0.5 2"),
        ("12.0 (1.5 to 1,234)", "12.0 1.5 1234"),
        ("1e-3 (2e-5-0.3)", "0.001 0.00002 0.3"),
        ("Inf (1.2 to \N{INFINITY})", "Infinity 1.2 Infinity"),
        ("0.0 (NE, 0.44)", "0.0 _ 0.44"),
        (f"NE (NE{EN}NE)", "_ _ _"),
        ("1.2 (NR)", "1.2 _ _"),
        ("Not estimable", "_ _ _"),
        ("3 (9 to 1)", "3 9 1"),
    ],
)
def test_a_result_keeps_its_digits_and_signs(text, meaning):
    assert digits(results.parse(text)) == meaning


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("-7.0 (-9.4 -5.2)", "two ways"),
        ("(1,2,3)", "two ways"),
        ("20.0 \N{PLUS-MINUS SIGN} 14.2", "must be like"),
        ("20.0 (7.3)", "must be like"),
        ("1.2 (0.5 to 1.O)", "must be like"),
        ("positive", "must be like"),
        ("20.0 (5.2 to)", "must be like"),
        ("0.5 (0,1 to 0.9)", "must be like"),
    ],
)
def test_a_result_is_never_guessed(text, problem):
    with pytest.raises(ValueError, match=problem):
        results.parse(text)


def test_a_table_with_decimal_commas_settles_those_of_a_result():
    assert digits(results.parse("1,234", decimal_comma=True)) == "1.234 _ _"
    assert digits(results.parse("0.5 (0,1 to 0.9)", decimal_comma=True)) == "0.5 0.1 0.9"


def test_a_result_may_have_300_characters():
    assert results.parse("0." + "3" * 298).estimate.digits == 298
    with pytest.raises(ValueError, match="got 301 characters"):
        results.parse("0." + "3" * 299)


def test_a_result_may_state_its_measure_level_and_p_value():
    found = results.parse("OR, 2.67 (one-sided 97.5% CI, 1.28 to 5.57; P<0.01)")
    assert found[3:] == ("OR", "one-sided 97.5", "P<0.01", False)
    assert results.parse("0.2 pp (CI 90%: 0.1-0.3)")[3:] == ("", "90%", "", True)


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [
        ("P < .001", 0.00099, 0.001),
        ("p=0,013", 0.0134, 0.0136),
        ("≤0.001", 0.0014, 0.0016),
        (">0.99", 1, 0.99),
        (">=0.99", 0.986, 0.984),
        ("NS", 0.051, 0.05),
        ("0.04*", 0.044, 0.046),
    ],
)
def test_p_values(text, inside, outside):
    assert words.p_value(text).matches(inside)
    assert not words.p_value(text).matches(outside)


@pytest.mark.parametrize(
    ("measure", "text", "meaning"),
    [
        (
            "proportion",
            "two-sided exact 95% CI by the Clopper and Pearson method",
            "clopper-pearson",
        ),
        ("proportion", "Wilson's score method without continuity correction", "score"),
        ("proportion", "Wilson score interval with Yates' continuity correction", "wilson-cc"),
        ("proportion", "normal approximation to the binomial distribution", "wald"),
        ("proportion", "prop.test", "wilson-cc"),
        ("difference", "prop.test", "yates"),
        ("difference", f"unstratified Miettinen{EN}Nurminen asymptotic score", "score-corrected"),
        ("difference", "Newcombe (1998) method 10", "newcombe"),
        ("difference", "continuity-corrected Newcombe-Wilson hybrid score", "newcombe-cc"),
        ("difference", "Farrington and Manning", "score"),
        ("difference", "Wilson score", "score newcombe"),
        ("odds_ratio", "logistic regression", "wald likelihood-ratio"),
        ("odds_ratio", "Fisher's exact test, mid-P", "mid-p"),
        ("odds_ratio", "adjusted logistic regression", ""),
        ("risk_ratio", "logistic regression", ""),
        ("odds_ratio", "exact unconditional", ""),
        ("difference", "exact", ""),
        ("difference", "score with continuity correction", ""),
        ("difference", "bootstrap Wald", ""),
        ("difference", "", ""),
    ],
)
def test_long_names_of_methods(measure, text, meaning):
    found = names.classical_methods(text, ALL_MEASURES[measure])
    assert " ".join(method.name for method in found) == meaning


@pytest.mark.parametrize(("text", "key"), [("Wilson score", "a"), ("Clopper", None)])
def test_a_text_must_hold_one_whole_name(text, key):
    known = {"a": ["score", "Wilson", "Mee"], "b": ["Clopper-Pearson"]}
    assert names.named_among(text, known) == key


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("Odds ratio (OR)", "odds_ratio"),
        ("Unadjusted relative risk", "risk_ratio"),
        ("Difference, percentage points", "difference"),
        ("Vaccine efficacy (%)", "efficacy"),
        (f"Vaccine effectiveness (1 {MINUS} OR)", "efficacy_by_odds_ratio"),
        ("adjusted OR", None),
        ("OR (RR)", None),
        ("hazard ratio", None),
    ],
)
def test_long_names_of_measures(text, meaning):
    named = names.measure(text)
    assert (named and named.measure.name) == meaning


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("M-H, Fixed, 95% CI", Pooling.MANTEL_HAENSZEL),
        ("Cochran-Mantel-Haenszel", Pooling.MANTEL_HAENSZEL),
        ("stratified Miettinen & Nurminen with CMH weights", Pooling.SCORE),
        ("stratified", Pooling.UNNAMED),
        ("M-H, Random", Pooling.MAYBE_RANDOM),
        ("inverse variance", Pooling.MAYBE_RANDOM),
        ("IV, Fixed, 95% CI", Pooling.INVERSE_VARIANCE),
        ("common effect (inverse-variance)", Pooling.INVERSE_VARIANCE),
        ("Peto OR, Fixed", Pooling.PETO),
        ("random effects (DerSimonian & Laird)", Pooling.DERSIMONIAN_LAIRD),
        ("DL", Pooling.DERSIMONIAN_LAIRD),
        ("DerSimonian-Laird with Hartung-Knapp", Pooling.OTHER),
        ("Peto, Random", Pooling.OTHER),
        ("generic inverse variance, fixed", Pooling.OTHER),
        ("random effects (REML)", Pooling.OTHER),
        ("stratified Newcombe", Pooling.OTHER),
        ("unstratified MN", None),
    ],
)
def test_names_of_pooling(text, meaning):
    assert names.pooling(text) is meaning


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("95% CI", (0.95, False)),
        ("two-sided 90", (0.9, False)),
        ("97.5% (1-sided)", (0.975, True)),
        ("one-sided", (None, True)),
        ("two-sided CI", (None, False)),
    ],
)
def test_levels(text, meaning):
    assert names.level(text) == meaning


def test_full_width_digits_are_read():
    typed = "".join(chr(ord(sign) + 0xFEE0) for sign in "P<0.010")
    found = words.p_value(typed)
    assert (found.bound, str(found.number.decimal)) == ("<", "0.010")

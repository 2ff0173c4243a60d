"""The functions of the R package PropCIs 0.3-0, with ``.`` written ``_``."""

from pybayesprop.propcis._bayes import diffci_bayes, diffci_bayes_hpd, orci_bayes, rrci_bayes
from pybayesprop.propcis._matched_pairs import (
    diffpropci_mp,
    diffpropci_Wald_mp,
    oddsratioci_mp,
    scoreci_mp,
)
from pybayesprop.propcis._one_proportion import add4ci, addz2ci, blakerci, exactci, midPci, scoreci
from pybayesprop.propcis._two_proportions import diffscoreci, orscoreci, riskscoreci, wald2ci

__all__ = [
    "add4ci",
    "addz2ci",
    "blakerci",
    "diffci_bayes",
    "diffci_bayes_hpd",
    "diffpropci_Wald_mp",
    "diffpropci_mp",
    "diffscoreci",
    "exactci",
    "midPci",
    "oddsratioci_mp",
    "orci_bayes",
    "orscoreci",
    "riskscoreci",
    "rrci_bayes",
    "scoreci",
    "scoreci_mp",
    "wald2ci",
]

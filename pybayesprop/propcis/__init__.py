"""The functions of the R package PropCIs 0.3-0, with ``.`` written ``_``."""

from pybayesprop.propcis._bayes import diffci_bayes, diffci_bayes_hpd, orci_bayes, rrci_bayes

__all__ = ["diffci_bayes", "diffci_bayes_hpd", "orci_bayes", "rrci_bayes"]

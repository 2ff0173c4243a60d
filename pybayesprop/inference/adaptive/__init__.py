"""Das and Das's adaptive analysis: one proportion followed through stages."""

from pybayesprop.inference.adaptive._analysis import AdaptiveAnalysis, adaptive
from pybayesprop.inference.adaptive._power import adaptive_power, adaptive_power_curve

__all__ = ["AdaptiveAnalysis", "adaptive", "adaptive_power", "adaptive_power_curve"]

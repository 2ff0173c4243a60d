"""Survey nonresponse, after Albert: the favorable share when some did not answer."""

from pybayesprop.inference.nonresponse._models import nonresponse, nonresponse_dirichlet
from pybayesprop.inference.nonresponse._posterior import NonresponsePosterior
from pybayesprop.inference.nonresponse._sensitivity import NonresponseSensitivity

__all__ = ["NonresponsePosterior", "NonresponseSensitivity", "nonresponse", "nonresponse_dirichlet"]

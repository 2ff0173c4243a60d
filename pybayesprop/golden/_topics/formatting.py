"""R's printing of one number, on which every report rests."""

from pybayesprop.golden._rules import Rule
from pybayesprop.rcompat.formatting import cat, paste

RULES = {
    "base::format": Rule(lambda x: cat(x)),
    "base::toString": Rule(lambda x: paste(x)),
}

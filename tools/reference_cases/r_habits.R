# Input as scripts really give it: computed counts, weighted counts, vectors and ordered factors.
each <- function(intervals, ...) {
  for (interval in intervals) for (input in list(...)) do.call(interval, as.list(input))
}
above <- 100 * 0.07 # 7 and a last bit
below <- 100 * 0.29 # 29 less a last bit
one <- c(add4ci, addz2ci, scoreci, exactci)
two <- c(diffscoreci, riskscoreci, orscoreci, function(...) wald2ci(..., adjust = "AC"))
matched <- c(diffpropci.mp, diffpropci.Wald.mp, scoreci.mp)

# Counts that are whole up to rounding.
each(c(one, midPci, blakerci), c(above, 100, 0.95), c(below, 100, 0.9), c(4, below, 0.95))
each(two, c(above, 40, below, 50, 0.95))
each(matched, c(above, below, 80, 0.95))
oddsratioci.mp(above, below, 0.95)
dfba_gamma(rbind(c(above, 3), c(2, 4)))
differs("nearly-whole-count", dfba_gamma(rbind(c(below, 3), c(2, 4))))
differs("nearly-whole-count", dfba_binomial(above, 20))
differs("nearly-whole-count", dfba_mcnemar(below, above))
differs("nearly-whole-count", dfba_beta_contrast(c(above, 4), c(5, 9), c(1, -1)))
differs("nearly-whole-count", exactci(above, 7, 0.95))

# Fractional counts.
each(one, c(7.25, 20, 0.95), c(0.4, 12.5, 0.9), c(0, 8.5, 0.95), c(8.5, 8.5, 0.99))
each(two, c(7.25, 20.5, 3.5, 11, 0.95), c(0.5, 21, 4.5, 21, 0.9), c(0, 9.5, 2.75, 14.2, 0.95))
each(matched, c(3.5, 7.25, 20.5, 0.95), c(0, 2.5, 31, 0.9))
oddsratioci.mp(3.5, 7.25, 0.95)
for (interval in c(diffci.bayes, rrci.bayes, orci.bayes)) {
  set.seed(1)
  interval(7.25, 20.5, 3.5, 11, 1, 1, 1, 1, 0.95, 1e4)
}
diffci.bayes.hpd(7.25, 20.5, 3.5, 11, 1, 1, 1, 1)
dfba_binomial(7.5, 3)
dfba_mcnemar(7.5, 3)
# R cuts off the fraction, in all of the formula or in a part.
differs("bad-input", midPci(7.25, 20, 0.95))
differs("bad-input", blakerci(7.25, 20, 0.95))
differs("bad-input", diffscoreci(0.25, 0.5, 0.1, 0.3, 0.95))

# Vectors.
scoreci(c(41, 30), c(67, 52), 0.95)
scoreci(0:5, c(10, 20), c(0.9, 0.95))
scoreci(7, 20, c(0.9, 0.995))
exactci(7, 20, c(0.8, 0.9, 0.95))
wald2ci(c(7, 3), 20, 4, c(10, 12), 0.95, "Wald")
wald2ci(0:20, 20, 4, 11, 0.9, "AC")
wald2ci(7, 20, 4, 10, c(0.9, 0.95), "AC")
diffpropci.Wald.mp(c(3, 4.5, 0), 7, 20, 0.95)
oddsratioci.mp(c(3, 4), c(7, 0), 0.95)
differs("coarse-grid", scoreci(c(7, 2), c(20, 3e5), 0.95))
differs("default-adjust", wald2ci(c(7, 3), 20, 4, 10, 0.95))
differs("bad-input", scoreci(1:3, c(10, 20), 0.95))
differs("bad-input", scoreci(c(3, 11), 10, 0.95))
# R answers with numbers that are no limits of these tables.
differs("bad-input", riskscoreci(c(7, 3), 20, 4, 10, 0.95))
differs("bad-input", midPci(7, 20, c(0.9, 0.95)))
each(c(add4ci, addz2ci, exactci, midPci, blakerci), list(c(7, 3), 20, 0.95))

# Ordered factors.
grade <- function(i) ordered(c("low", "mid", "high")[i], c("low", "mid", "high"))
u <- c(1, 3, 2, 3, 3, 2)
v <- c(1, 1, 2, 3, 1, 1)
dfba_mann_whitney(grade(u), grade(v), method = "large")
dfba_mann_whitney(grade(c(rep(u, 4), NA)), grade(rep(v, 5)))
differs("ordered-factor", dfba_bivariate_concordance(grade(u), grade(v)))
dfba_wilcoxon(grade(u), grade(v))
dfba_sign_test(grade(u), grade(v))
dfba_median_test(grade(u), grade(v))

# Cells that only rounding keeps from being empty.
none <- above - 7
differs("nearly-whole-count", midPci(-none, 30, 0.95))
differs("nearly-whole-count", riskscoreci(3, 9, 7, above, 0.95))
differs("nearly-whole-count", orscoreci(3, 9, none, 7, 0.95))
differs("nearly-whole-count", oddsratioci.mp(c(2, 1e-12), c(3, 0), 0.95))
differs("nearly-whole-count", oddsratioci.mp(0, 1e-12, 0.95))

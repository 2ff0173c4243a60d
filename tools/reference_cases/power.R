calls <- 0
seeded <- function(face, ...) {
  calls <<- calls + 1
  set.seed(300 + calls)
  face(...)
}
one <- function(...) seeded(dfba_sim_data, ...)
curve <- function(..., samples = 3) {
  seeded(dfba_power_curve, ..., samples = samples, hide_progress = TRUE)
}
sizes <- function(..., samples = 3) {
  seeded(dfba_bayes_vs_t_power, ..., samples = samples, hide_progress = TRUE)
}

models <- c("normal", "weibull", "cauchy", "lognormal", "chisquare", "logistic", "exponential",
            "gumbel", "pareto")
for (model in models) for (design in c("paired", "independent")) {
  one(model = model, design = design, delta = 0.3)
  one(27, 2, 0.7, model, design, 0.55, 1.3, 2.6, 1.7)
  curve(22, 1.5, 3, 0.07, model, design, 0.8, 2.2, 1.4, 0.9)
  sizes(21, 0.35, model, design, 0.9, 1.2, 1.6, a0 = 3, b0 = 1.5, block_max = 2 * (calls %% 3))
}

one(400, model = "normal", design = "independent", delta = 0.1)
one(400, model = "chisquare", design = "paired", delta = 0.1, shape1 = 30, shape2 = 30)
one(model = "chisquare", design = "independent", delta = 0, shape1 = 0.3, shape2 = 0.5)
# Complete separation, a reversed effect, and tails so long that small differences count as zero.
one(model = "normal", design = "paired", delta = 12)
one(model = "normal", design = "independent", delta = 12)
one(model = "exponential", design = "independent", delta = 0, shape2 = 8)
one(40, model = "lognormal", design = "paired", delta = 1, shape1 = 7, shape2 = 7)
# A second call carries on from the first.
dfba_sim_data(model = "gumbel", design = "paired", delta = 0.2, block_max = 1)

curve(model = "normal", design = "paired", samples = 7)
curve(20.5, delta_step = 1e-6, model = "weibull", design = "independent", samples = 2.5)
curve(delta_step = 25000, model = "logistic", design = "independent", samples = 1)
curve(delta_step = 1 / 3, model = "cauchy", design = "paired", effect_crit = 1, samples = 1)
sizes(delta = 0, model = "normal", design = "paired", effect_crit = 0, samples = 1)
sizes(95, 0.25, "exponential", "independent", 0.999, samples = 6)

differs("extreme-variance",
        one(model = "normal", design = "independent", delta = 1e160, shape1 = 1e160, shape2 = 1e160))
differs("extreme-variance", sizes(delta = 400, model = "lognormal", design = "independent"))
differs("one-sided-simulation", one(20, 0.2, 0.2, "normal", "paired", 12))
differs("one-sided-simulation", sizes(60, 5, "normal", "independent", a0 = 0.5, b0 = 0.5))
differs("one-sided-simulation", curve(20, 0.1, 0.1, 0.3, "normal", "paired"))
differs("zero-delta-step", curve(delta_step = 0, model = "normal", design = "paired"))
differs("probability-on-criterion",
        curve(36, delta_step = 1e-3, model = "normal", design = "paired", effect_crit = 0.5,
              samples = 40))
differs("bad-input", curve(model = "normal", design = "paired", samples = 0))
differs("bad-input", one(model = "lognormal", design = "independent", delta = 800))

# Refused on both sides.
one(19, model = "normal", design = "paired", delta = 0.3)
one(20.5, model = "normal", design = "paired", delta = 0.3)
one(model = "normal", design = "paired", delta = -0.3)
one(model = "normal", design = "paired")
one(model = "uniform", design = "paired", delta = 0.3)
one(model = "normal", design = "crossed", delta = 0.3)
one(model = "normal", design = "paired", delta = 0.3, shape1 = 0)
one(model = "pareto", design = "paired", delta = 0.3, shape2 = 0.9)
one(model = "normal", design = "paired", delta = 0.3, block_max = -1)
one(model = "normal", design = "paired", delta = 0.3, a0 = 0)
curve(19.4, model = "normal", design = "paired")
curve(delta_step = -0.1, model = "normal", design = "paired")
curve(model = "normal", design = "paired", effect_crit = 95)
sizes(20.5, 0.3, "normal", "paired")
sizes(20, 0.3, "normal", "paired", b0 = Inf)
sizes(20, 0.3, "normal", "paired", block_max = NA)

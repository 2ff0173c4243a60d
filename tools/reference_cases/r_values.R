# Arguments that are not plain vectors of doubles.
u <- c(4, 8, 6, 9, 7, 5)
v <- c(3, 4, 2.5, 5, 8.5, 1)
large <- function(test) function(...) test(..., method = "large")
groups <- list(dfba_median_test, large(dfba_mann_whitney))
paired <- list(dfba_sign_test, large(dfba_wilcoxon), dfba_bivariate_concordance)

# Data frames of one column.
scores <- data.frame(u, v, gaps = c(NA, 2, 7, NA, 9, 3), passed = u > 5)
for (test in groups) {
  test(scores["u"], scores["v"])
  test(scores["gaps"], v)
  test(scores["passed"], data.frame(passed = v > 4))
  differs("bad-input", test(scores[c("u", "v")], v))
}
for (test in paired) differs("wrapped-numbers", test(scores["u"], scores["v"]))
differs("wrapped-numbers", diffci.bayes(data.frame(x = 3), 10, 4, 12, 1, 1, 1, 1, nsim = 1000))
differs("wrapped-numbers", dfba_gamma(data.frame(low = c(6, 1), high = c(2, 3))))
differs("wrapped-numbers", dfba_median_test(as.list(u), as.list(v)))

# Times, in one unit and in two.
time <- function(x, units) as.difftime(x, units = units)
for (test in c(groups, paired)) {
  test(time(u, "mins"), time(v, "mins"))
  test(time(u, "hours"), time(50 * v, "mins"))
  test(time(8 * u, "days"), time(v, "weeks"))
  test(time(70 * v, "secs"), time(u, "mins"))
  test(time(u, "hours"), v)
}
day <- as.Date("2020-01-01")
dfba_sign_test(day + u, day + v)
differs("wrapped-numbers", dfba_bivariate_concordance(day + u, day + v))
for (interval in list(add4ci, addz2ci, exactci, scoreci)) {
  differs("wrapped-numbers", interval(time(3, "days"), 10, 0.95))
}

# Logicals, as data and as numbers.
for (test in c(groups, paired)) test(u > 5, v > 4)
for (test in c(groups, paired[1:2])) test(c(u > 5, NA), c(v > 4, TRUE))
dfba_binomial(TRUE, FALSE)
dfba_mcnemar(TRUE, 4)
dfba_beta_descriptive(TRUE, 3)
dfba_gamma(matrix(c(TRUE, FALSE, TRUE, TRUE), 2))
dfba_bivariate_concordance(u, v, fitting.parameters = TRUE)
exactci(TRUE, 10, 0.95)
riskscoreci(FALSE, 10, 4, 12, 0.95)
set.seed(1)
dfba_sim_data(model = "normal", design = "paired", delta = TRUE)
set.seed(2)
dfba_power_curve(model = "normal", design = "paired", samples = 2, hide_progress = 1)

# NA is not NULL, which asks for the default.
dfba_binomial(NA, 3)
dfba_beta_contrast(c(3, 4), c(5, 6), c(1, -1), a0_vec = NA)
dfba_wilcoxon(u, v, method = NA)
dfba_wilcoxon(u, v, method = NA_character_)
dfba_bivariate_concordance(u, v, fitting.parameters = NULL)
differs("bad-input", dfba_bivariate_concordance(u, v, fitting.parameters = NA))
differs("bad-input", dfba_median_test(u, NA))
differs("bad-input", scoreci(NA, 10, 0.95))

# A table of one cell is a count.
add4ci(table(c("yes", "yes", "yes")), 10, 0.95)

# A tibble keeps its frame around a cell or a column, and R's result then has the frame too.
arms <- data.frame(x = c(3, 9), n = c(12, 20))
cell <- function(row, name) arms[row, name, drop = FALSE]
for (interval in list(scoreci, add4ci, addz2ci)) interval(cell(1, "x"), cell(1, "n"), 0.95)
for (interval in list(diffscoreci, riskscoreci)) interval(cell(1, "x"), 12, cell(2, "x"), 20, 0.95)
scoreci(arms["x"], arms["n"], 0.95)
wald2ci(arms["x"], arms["n"], 4, 15, 0.95, "AC")
add4ci(matrix(3), 12, 0.95)
dfba_binomial(matrix(3), 5)

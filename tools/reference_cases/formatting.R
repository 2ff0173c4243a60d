# format() prints one number as cat() does, and toString() as paste() does.

edges <- c(
  0, -0, 1, -1, 0.1 + 0.2, 1 / 3, 1e4, 1e5, 110000, 100001, 123456.7, 1234567.8, 123456789,
  1e-3, 1e-4, 1.2e-4, 1.234e-5, 0.99999994, 0.99999996, 99999.996, 9999999.6, 1e15, 1e15 + 2,
  123456789012, 1234567890123, 1e100, -1e-100, 1e-300, .Machine$double.xmax, Inf, -Inf, NaN
)
spread <- signif(rnorm(60) * 10^runif(60, -8, 14), sample(1:16, 60, replace = TRUE))
for (x in c(edges, spread)) {
  record("base", "format", list(x))
  record("base", "toString", list(x))
}

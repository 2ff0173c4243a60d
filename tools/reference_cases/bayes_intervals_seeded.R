seeded <- function(interval, seed, ..., nsim = 1e4) {
  set.seed(seed)
  do.call(interval, c(as.list(c(...)), nsim = nsim))
}

tables <- list(
  c(19, 45, 11, 38, 0.5, 0.5, 0.5, 0.5),
  c(6, 25, 17, 21, 2, 5, 1.5, 3, 0.99),
  c(130, 900, 171, 1100, 1, 1, 1, 1, 0.5),
  c(0, 12, 7, 15, 0.5, 0.5, 0.5, 0.5, 0.9),
  c(14, 14, 0, 20, 1, 1, 1, 1),
  c(8, 20, 5, 22, 0, 0, 0, 0)
)
for (i in seq_along(tables)) {
  for (interval in c(diffci.bayes, rrci.bayes, orci.bayes)) seeded(interval, i, tables[[i]])
}
# From the middle of the stream.
rrci.bayes(3, 9, 13, 13, 1, 1, 1, 1, nsim = 1000)
seeded(diffci.bayes, -5, tables[[1]], nsim = 40.5)

differs("misplaced-limit", seeded(rrci.bayes, 202, 12195, 70096, 31637, 39091, 2, 2, 2, 2, 0.8))
differs("misplaced-limit", seeded(diffci.bayes, 486, 7410, 12829, 6275, 40441, 0.5, 0.5, 0.5, 0.5))
differs("misplaced-limit", seeded(orci.bayes, 125, 122, 127, 0, 15, 0.5, 0.5, 0.5, 0.5, 0.99))
differs("full-second-group", seeded(orci.bayes, 1, 3, 9, 13, 13, 1, 1, 1, 1))
differs("too-few-draws", seeded(diffci.bayes, 1, tables[[1]], nsim = 30))

# At an upper limit near 1e17, rounding steers the search.
set.seed(4)
orci.bayes(749, 749, 0, 20, 0.5, 0.2, 0.5, 0.2, 0.99, 1e4)

# R keeps the rounding error of a count, and its search ends a little way from ours.
set.seed(1)
differs("nearly-whole-count", rrci.bayes(1e-12, 7, 3, 9, 1, 1, 1, 1, 0.95, 1000))

# R's samplers. Besides the usual replay, tests/stream/test_against_r.py reads two kinds of call
# here by their length: those of 2 draws, and those of 3.

draw <- function(name, n, ...) record("stats", name, list(n, ...))
seed <- 0
fresh <- function(name, ..., n = 24) {
  set.seed(seed <<- seed + 1)
  draw(name, n, ...)
}

# Seeds, and what n may be.
for (value in c(0, -1, -7.9, 7.9, 2147483647, -2147483647)) {
  set.seed(value)
  draw("runif", 4)
}
for (n in list(0, 4.9, c(9, 9, 9, 9, 9), numeric(), -1)) fresh("runif", n = n)

# Recycling, with degenerate parameters that spend nothing among the others.
fresh("runif", c(0, 1, 2), c(2, 3))
fresh("rnorm", c(0, Inf, -2), c(0, 1, 2, 3))
fresh("rlnorm", c(0, -Inf, 2), c(0, 1, 900, 3))
fresh("rexp", c(1, Inf, 0.3))
fresh("rcauchy", c(1, -Inf, 0), c(0, 2))
fresh("rlogis", c(1, Inf), c(0, 2, -1))
fresh("rweibull", c(0.5, 1, 2, 0.001, 1 / 3), c(0, 1.5))
fresh("rgamma", c(0, 0.5, 2, Inf), c(0, 1, 3, Inf, 2))
fresh("rgamma", 2, scale = c(0, 0.3, Inf))
fresh("rgamma", 2, rate = 4, scale = 0.25)
fresh("rchisq", c(0, 1, 5))
fresh("rbeta", c(0, 0.5, 3, Inf), c(0, 2, Inf))
fresh("rf", c(1, Inf), c(2, 9, Inf))
fresh("rbinom", c(0, 1, 500, 20), c(0.2, 0.7, 1, 0, 0.5))
fresh("rnorm", 3, 0)
fresh("rf", Inf, Inf)
fresh("rbeta", Inf, Inf)

for (name in c("runif", "rnorm", "rlnorm", "rexp", "rcauchy", "rlogis")) fresh(name, n = 220)
extremes <- c(1e-300, 1e-20, 0.01, 1, 1 + 2^-52, 1e15, 1e200)
for (a in extremes) {
  fresh("rgamma", a)
  for (b in extremes) fresh("rbeta", a, b, n = 10)
}

# Two draws after 50,000 others from set.seed(1). The recorded state is R's only if every one of
# those spent as many uniforms as it did in R.
long_run <- function(name, ...) {
  set.seed(1)
  getExportedValue("stats", name)(50000, ...)
  draw(name, 2, ...)
}
for (name in c("runif", "rnorm", "rexp", "rcauchy", "rlogis")) long_run(name)
long_run("rweibull", 0.7, 2)
for (shape in c(0.05, 0.9, 1, 1.5, 3.686, 3.7, 13.022, 13.1, 1e4)) long_run("rgamma", shape, 3)
long_run("rchisq", 1)
for (shapes in list(c(0, 0), c(0.5, 0.5), c(1, 1), c(0.05, 40), c(9, 0.7), c(1.01, 3), c(22, 18),
                    c(1e12, 3e12))) {
  long_run("rbeta", shapes[1], shapes[2])
}
for (df in list(c(45, 37), c(1, 21), c(3, 0.4), c(5, 5), c(Inf, 3), c(3, Inf))) {
  long_run("rf", df[1], df[2])
}
for (law in list(c(1, 0.3), c(1, 0.8), c(59, 0.5), c(2e9, 1e-8), c(60, 0.5), c(1e4, 0.9))) {
  long_run("rbinom", law[1], law[2])
}

# Three draws from states made to give uniforms that chance all but never does.
rigged <- function(name, words, ...) {
  set.seed(1)
  state <- .Random.seed
  state[2] <- 1L
  state[3 + seq_along(words)] <- as.integer(words)
  assign(".Random.seed", state, globalenv())
  draw(name, 3, ...)
}
half <- -2146426364
small_power_of_two <- -1996283296
largest <- 316513203
rigged("runif", c(0, NA, largest))
rigged("rnorm", c(0, 0, largest, half, largest, largest))
rigged("rexp", c(0, small_power_of_two))
rigged("rexp", c(half, rep(largest, 15), 0, largest))
rigged("rgamma", c(0, 0, largest, 0, largest), 1)

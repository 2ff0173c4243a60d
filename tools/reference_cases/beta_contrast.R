contrast <- function(...) {
  set.seed(20)
  dfba_beta_contrast(...)
}

contrast(c(30, 24, 14), c(20, 16, 16), c(0.5, 0.5, -1))
contrast(c(7, 4), c(5, 9), c(1, -1), samples = 100000)
contrast(c(7L, 4L), c(5L, 9L), c(-1, 1), prob_interval = 0.805)
contrast(c(0, 2, 0, 9), c(12, 10, 8, 0), c(0.25, 0.75, -1, 0), rep(0.5, 4), rep(0.5, 4), 0.99)
contrast(c(0, 0), c(0, 0), c(1, -1), c(2, 1), c(1, 3), 0.5)
contrast(c(50300, 50000), c(49700, 50000), c(1, -1))
contrast(c(3, 8, 5, 6, 2, 7), c(6, 2, 5, 4, 9, 3), c(0.25, 0.25, 0.25, 0.25, -0.5, -0.5),
         a0_vec = c(3, 1, 2, 1, 0.7, 4), b0_vec = rep(2, 6), prob_interval = 0.9)
contrast(c(7, 4), c(5, 9), c(1, -1), prob_interval = 0)
contrast(c(7, 4), c(5, 9), c(1, -1), prob_interval = 1)

differs("unresolved-bayes-factor", contrast(c(45, 8), c(5, 42), c(1, -1)))
differs("unresolved-bayes-factor", contrast(c(45, 8), c(5, 42), c(-1, 1)))
differs("rounded-weights", contrast(c(4, 6, 3, 5), c(5, 4, 6, 7), c(0.57, 0.35, 0.08, -1)))
differs("one-prior-shape", contrast(c(7, 4), c(5, 9), c(1, -1), a0_vec = 2, b0_vec = 2))
differs("bad-input", contrast(c(7, 4), c(5, 9), c(1, -1), a0_vec = c(1, 2, 3, 4)))

# Refused on both sides.
contrast(c(7, 4), c(5, 9), c(1, -1), samples = 9999)
contrast(c(7, 4), c(5, 9, 1), c(1, -1))
contrast(c(7.5, 4), c(5, 9), c(1, -1))
contrast(c(7, NA), c(5, 9), c(1, -1))
contrast(c(7, 4), c(-5, 9), c(1, -1))
contrast(c(7, 4), c(5, 9), c(0.9, -1))
contrast(c(7, 4), c(5, 9), c(1, -0.9))
contrast(c(7, 4), c(5, 9), c(1, -1), a0_vec = c(0, 1))
contrast(c(7, 4), c(5, 9), c(1, -1), b0_vec = c(1, Inf))
contrast(c(7, 4), c(5, 9), c(1, -1), prob_interval = 95)

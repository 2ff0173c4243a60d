contrast <- function(seed, ...) {
  set.seed(seed)
  dfba_beta_contrast(...)
}

contrast(1, c(30, 24, 14), c(20, 16, 16), c(0.5, 0.5, -1))
contrast(2, c(0, 2, 0, 9), c(12, 10, 8, 0), c(0.25, 0.75, -1, 0), rep(0.5, 4), rep(0.5, 4), 0.99)
contrast(3, c(7, 4), c(5, 9), c(-1, 1), c(2, 0.3), c(1, 3), 1, 10000.5)
# From the middle of the stream.
dfba_beta_contrast(c(50300, 50000), c(49700, 50000), c(1, -1), prob_interval = 0, samples = 12000)

differs("one-prior-shape", contrast(4, c(7, 4), c(5, 9), c(1, -1), a0_vec = 2, b0_vec = 2))

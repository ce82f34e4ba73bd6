# The package rstls.
set.seed(3)
u <- runif(61)
x <- c(0.7, 0.2)
A <- embed(u + rnorm(61, sd = 1e-3), 2)
b <- embed(u, 2) %*% x + rnorm(60, sd = 1e-3)

v <- svd(cbind(A, b))$v[, 3]
stopifnot(all.equal(rstls::tls(A, b), matrix(-v[1:2] / v[3])))
stopifnot(all.equal(rstls::stls(A, b, list(k = 1, A = rbind(c(3, 3, 1))))$xh, rstls::tls(A, b)))

fit <- rstls::stls(A, drop(b), list(k = 1, A = rbind(c(1, 2, 1), c(3, 1, 1))), c(1, 0))
stopifnot(identical(names(fit), c("xh", "info", "vxh")), max(abs(fit$xh - x)) < 2e-3, fit$info$iter > 1)

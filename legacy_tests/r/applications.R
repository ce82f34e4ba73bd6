# Identification, common divisors and a kernel given by a function.
set.seed(4)
u <- rnorm(100)
y <- as.vector(stats::filter(u, 0.8, "recursive")) + rnorm(100, sd = 0.01)
y[40] <- NA
fit <- ident(data.frame(u, y), 1, 1, list(exct = 1))
state <- fit$xini
for (t in 1:99) state <- with(fit$sysh, A %*% state + B * u[t])
stopifnot(
  abs(fit$sysh$A - 0.8) < 0.005,
  all.equal(drop(with(fit$sysh, C %*% state + D * u[100])), fit$wh[100, 2]),
  all.equal(misfit(cbind(u, y), fit$sysh, list(exct = 1))$M, fit$info$M, tolerance = 1e-6)
)
halves <- ident(list(cbind(u, y)[1:30, ], cbind(u, y)[51:100, ]), 1, 1, list(exct = list(NULL, 1)))$wh
stopifnot(identical(halves[[2]][, 1], u[51:100]), !identical(halves[[1]][, 1], u[1:30]))
runs <- split(data.frame(u, y), rep(c("a", "b"), each = 50))
stopifnot(
  abs(ident(runs, 1, 1, list(exct = list(a = 1, b = 1)))$sysh$A - 0.8) < 0.005,
  all.equal(gcd_nls(list(p = c(5, -6, 1), q = c(5.72, -6.3, 1)), d = 1)$info$fmin, 4.663065e-4, tolerance = 1e-5)
)

for (solver in list(gcd_nls, gcd_cofe, gcd_syl, gcd_nls_complex)) {
  stopifnot(all.equal(solver(list(c(5, -6, 1), c(5.72, -6.3, 1)), d = 1)$info$fmin, 4.663065e-4, tolerance = 1e-5))
}

p <- sin(1:24 / 2) + 0.05 * cos((1:24)^2)
tts <- s2s(list(m = 3), 24)
lowest <- optimize(function(a) Mslra_ext(c(1, a, 1), tts, p)$M, c(-1.8, -1.7), tol = 1e-10)$objective
fit <- slra_ext(
  tts, p, 2,
  Rini = c(1, -1.75, 1), psi = rbind(c(1, 0, 1), c(0, 1, 0)),
  th2R = function(th) th[c(1, 2, 1)], C = function(th) sum(th^2) - 1
)
stopifnot(all.equal(fit$info$fmin, lowest, tolerance = 1e-6))

# The kinds of problem in the original's R demo, against answers that R finds by itself.
set.seed(1)
A <- matrix(runif(120), 30)
B <- A %*% matrix(runif(8), 4) + rnorm(60, sd = 0.1)

fit <- slra(c(A, B), list(m = rep(1, 6), n = 30, w = c(rep(Inf, 4), 1, 1)), 4)
stopifnot(
  all.equal(fit$info$Rh, cbind(t(qr.solve(A, B)), -diag(2)), tolerance = 1e-5),
  identical(names(fit), c("ph", "info")), is.null(fit$ph),
  identical(names(fit$info), c("fmin", "iter", "time", "Rh", "Vh")),
  all.equal(fit$info$fmin, sum(qr.resid(qr(A), B)^2)), fit$info$iter %in% 1:20, fit$info$time < 10,
  identical(dim(fit$info$Vh), c(8L, 8L))
)

fit <- slra(cbind(A, B), list(m = rep(1L, 6)), 4L, list(Rini = fit$info$Rh), compute.ph = TRUE, compute.Rh = FALSE)
stopifnot(all.equal(fit$info$fmin, sum(svd(cbind(A, B))$d[5:6]^2), tolerance = 1e-7), is.null(fit$info$Rh))

p <- 1:40 + rnorm(40, sd = 0.1)
p[17] <- NA
ph <- slra(p, 3, compute.ph = TRUE)$ph
stopifnot(is.null(dim(ph)), max(abs(ph - 1:40)) < 0.15)

seen <- new.env()
cut <- withCallingHandlers(
  slra(c(p, 1000), list(m = 3, n = 38), compute.ph = TRUE),
  slra_warning = function(condition) {
    seen$warning <- conditionMessage(condition)
    invokeRestart("muffleWarning")
  }
)
stopifnot(identical(cut$ph, ph), grepl("first 40", seen$warning))

text <- capture.output(fit <- slra(ph + cos(1:40), 3, opt = list(disp = "iter")))
stopifnot(sum(grepl("f0 = ", text)) == fit$info$iter + 1)
for (call in expression(slra(ph, 3, 7), slra(ph, "3"), slra(ph, list(m = 3, n = 90)), slra(ph, 3, opt = list(1)))) {
  stopifnot(inherits(tryCatch(eval(call), error = identity), "slra_input_error"))
}

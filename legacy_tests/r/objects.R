# The older object interface, under R's own optimizer.
set.seed(2)
u <- rnorm(30)
p <- c(u, 2 * u, -u) + rnorm(90, sd = 0.1)
s <- list(m = c(1, 1, 1))
object <- slra(p, s, 1, ret.obj = TRUE)
start <- return_slra_object(object)$xh
stopifnot(identical(dim(start), c(2L, 1L)), is.null(evaluate_slra_f(object, NULL)))

cost <- function(x) sum(evaluate_slra_f(object, x)^2)
gradient <- function(x) 2 * crossprod(evaluate_slra_df(object, x), evaluate_slra_f(object, x))
x <- c(1, -2)
step <- c(1e-6, -3e-6)
stopifnot(all.equal(2 * sum(gradient(x) * step), cost(x + step) - cost(x - step), tolerance = 1e-6))

best <- optim(x, cost, gradient, method = "BFGS", control = list(reltol = 1e-14))
stopifnot(all.equal(cost(best$par), slra(p, s, 1)$info$fmin, tolerance = 1e-7))

copy <- unserialize(serialize(object, NULL))
stopifnot(all.equal(sum((compute_slra_correction(copy) - p)^2), best$value))
stopifnot(inherits(tryCatch(evaluate_slra_f(object, 1:3), error = identity), "slra_input_error"))
stopifnot(inherits(tryCatch(compute_slra_correction(list()), error = identity), "slra_input_error"))

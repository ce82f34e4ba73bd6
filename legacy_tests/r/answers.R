# The classed results of fit_exponentials, fit_system, identify and approximate_gcd.
near <- function(a, b, tolerance = 0.02) isTRUE(all.equal(as.vector(a), as.vector(b), tolerance = tolerance))
refusal <- function(call) tryCatch(call, slra_input_error = conditionMessage)
drawn <- function(call) {
  pdf(NULL)
  on.exit(dev.off())
  dev.control("enable")
  call
  length(recordPlot()[[1]]) > 3
}
set.seed(1)

# Dates are kept, go on in a forecast, and give the unit of the frequencies.
fit <- fit_exponentials(nottem, rank = 3)
ahead <- predict(fit, 18)
stopifnot(
  near(coef(fit)[, "frequency"], c(0, 1), 1e-3), identical(tsp(fitted(fit)), tsp(nottem)),
  near(fitted(fit) + residuals(fit), nottem, 1e-12), near(tsp(ahead$mean), c(1940, 1941 + 5 / 12, 12), 1e-9),
  all(ahead$lower < ahead$mean), near(summary(fit)$errors[, "decay"], fit$errors$decays),
  grepl("2 modes", capture.output(fit)[1]), any(grepl("Errors:", capture.output(summary(fit)))),
  drawn(plot(fit, n.ahead = 12, ylab = "F")), identical(predict(unserialize(serialize(fit, NULL)), 18), ahead)
)
deaths <- cbind(men = mdeaths, women = fdeaths)
each <- fit_exponentials(cbind(deaths, none = NA), 3, shared_poles = FALSE)
stopifnot(
  length(each) == 3, inherits(each$none, "error"), stats::is.ts(fitted(each[[2]])),
  isTRUE(all.equal(coef(each[[2]]), coef(fit_exponentials(deaths[, 2], 3))))
)
fit <- fit_exponentials(deaths, 3)
stopifnot(
  identical(colnames(predict(fit)$mean), colnames(deaths)),
  identical(colnames(residuals(fit)), colnames(deaths)),
  "amplitude.women" %in% colnames(coef(fit)), grepl("amplitude women", fit$summary), drawn(plot(fit, 5)),
  is.data.frame(fitted(fit_exponentials(as.data.frame(deaths), 3))),
  nrow(coef(fit_exponentials(rnorm(50), 0))) == 0
)

# Weights from the package Matrix: diagonal, or sparse and too large to fill in.
v <- runif(240, 1, 2)
stopifnot(
  near(
    fit_exponentials(nottem, 3, weights = Matrix::Diagonal(x = v))$cost,
    fit_exponentials(nottem, 3, weights = v)$cost, 1e-9
  ),
  grepl("must be diagonal", refusal(fit_exponentials(nottem, 3, weights = Matrix::Matrix(1, 240, 240))))
)
p <- sin(1:1e5 / 3) + rnorm(1e5, sd = 0.1)
cost <- function(p, w) slra(p, list(m = 3, w = w), 2, list(disp = "off", maxiter = 0))$info$fmin
banded <- Matrix::bandSparse(40, k = 0:1, diagonals = list(rep(2, 40), rep(0.5, 39)), symmetric = TRUE)
stopifnot(
  near(cost(p, Matrix::Diagonal(1e5, 2)), cost(p, rep(2, 1e5)), 1e-9),
  near(cost(p[1:40], Matrix::Diagonal(40)), cost(p[1:40], NULL), 1e-9),
  near(cost(p[1:40], banded), cost(p[1:40], as.matrix(banded)), 1e-9),
  near(cost(p[1:40], banded), cost(p[1:40], Matrix::Matrix(as.matrix(banded), sparse = FALSE)), 1e-9)
)

# A plant with two inputs, of which one is late.
u <- data.frame(valve = rep(rnorm(60), each = 5), pump = rep(rnorm(100), each = 3))
flow <- c(0, u$valve)[1:300] - 0.5 * c(rep(0, 5), u$pump)[1:300]
level <- 20 + stats::filter(flow, 0.8, "recursive") + rnorm(300, sd = 0.02)
model <- fit_system(ts(u, 10, deltat = 0.5), ts(cbind(level = as.vector(level)), 10, deltat = 0.5))
stopifnot(
  identical(model$delay, c(valve = 0, pump = 4)), model$dt == 0.5, near(model$gain["level", "pump"], -2.5),
  near(predict(model, u[2:1])$level, as.vector(level), 1e-3),
  near(tsp(residuals(model)), c(10, 159.5, 2), 1e-9),
  near(sd(residuals(model)), 0.02, 0.2), near(fitted(model) + residuals(model), level, 1e-12),
  near(predict(model, cbind(pump = 1, valve = 1), initial_state = "steady"), 22.5, 1e-3),
  simulation_fit(model, u[101:300, 2:1], level[101:300]) > 90, near(predict(model, u, level, 3), level, 1e-3),
  near(step_response(model, 80)$mean[80, , ], c(5, -2.5)),
  near(Mod(frequency_response(model, 0)$response[1, , ]), c(5, 2.5)),
  nrow(coef(model)$A) == 1, nrow(state_space(model)$A) == 5, identical(summary(model)$gains$delay, c(0, 2)),
  length(capture.output(summary(model))) > 10, grepl("pump . level", model$summary),
  drawn(plot(model)), drawn(plot(model, "step")), drawn(plot(model, "bode")),
  grepl("has the columns valve, flow", refusal(predict(model, data.frame(valve = 1, flow = 1, more = 1)))),
  identical(fit_system(u, level, 1, delay = c(pump = 4, valve = 0))$delay, model$delay),
  grepl("has the names", refusal(fit_system(u, level, delay = c(pump = 4, tap = 0)))),
  grepl("column day is not", refusal(fit_system(cbind(u, day = factor(1)), level))),
  grepl("^n.ahead", refusal(predict(model, n.ahead = 3))), identical(simulation_fit(model), model$simulation_fit),
  grepl("other times", refusal(fit_system(ts(u$valve), ts(level, 5)))),
  grepl("^efort: is no option", refusal(fit_system(u, level, efort = "quick")))
)
runs <- fit_system(
  list(a = u[1:150, ], b = u[151:300, 2:1]), list(a = level[1:150], b = level[151:300]), delay = c(0, NA)
)
stopifnot(
  near(runs$gain, model$gain), identical(lengths(residuals(runs)), c(a = 150L, b = 150L)),
  drawn(plot(runs, experiment = 2))
)

w <- cbind(u = u$valve, y = as.vector(stats::filter(u$valve, 0.8, "recursive")) + rnorm(300, sd = 0.02))
found <- identify(w, 1, 1, exact = "u")
stopifnot(
  identical(identify(w, 1, 1, weights = c(y = 1, u = 9))$cost, identify(w, 1, 1, weights = c(9, 1))$cost),
  near(found$poles, 0.8), identical(found$trajectory[, "u"], w[, "u"]),
  identical(colnames(fitted(found)), "y"),
  identical(identify(w, 1, 1, exact = 1)$cost, found$cost),
  near(identify(w, 1, 1, exact = 1, start = found)$cost, found$cost, 1e-6),
  near(identify(list(w, w[, 2:1]), 1, 1, exact = list("u", "u"))$cost, 2 * found$cost, 1e-6),
  near(identify(array(w, c(300, 2, 2)), 1, 1, exact = "inputs")$cost, 2 * found$cost, 1e-6),
  near(predict(identify(ts(cos(1:30)), 0, 2), n.ahead = 3), cos(31:33), 1e-6), drawn(plot(found))
)

# The function of the package graphics is still there under its name.
identify.spot <- function(x, ...) "passed on"
stopifnot(identical(identify(structure(1, class = "spot")), "passed on"))

divisor <- approximate_gcd(list(p = c(5, -6, 1), q = c(5.72, -6.3, 1)), 1)
stopifnot(
  near(coef(divisor), c(-5.098904, 1), 1e-6), near(sum(unlist(residuals(divisor))^2), 4.663065e-4, 1e-5),
  identical(names(fitted(divisor)), c("p", "q")), abs(predict(divisor, 5.098904)) < 1e-5,
  near(Re(summary(divisor)$roots), 5.098904, 1e-6), grepl("degree 1", capture.output(divisor)[1]),
  drawn(plot(divisor))
)

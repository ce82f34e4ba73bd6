# What each kind of value is in the engine, and what comes back.
cube <- array(as.double(1:24), 2:4)
same <- list(
  pi, c(1, 2), matrix(c(1, 2, 3, 4, 5, 6), 2), cube, cube * 1i, 3i, c(NaN, Inf, -Inf), numeric(), matrix(0, 0, 3),
  TRUE, c(TRUE, FALSE), "\u0393 x", NULL, list(), list(z = list(1, NULL, "a"), a = list(b = 2i))
)
for (value in same) stopifnot(identical(probe("echo", value), value))

stopifnot(
  identical(probe("echo", 1:3), c(1, 2, 3)),
  identical(probe("echo", c(1, NA)), c(1, NaN)),
  identical(probe("echo", c(1L, NA)), c(1, NaN)),
  identical(probe("echo", c(TRUE, NA)), c(1, NaN)),
  identical(probe("echo", NA), NaN),
  is.nan(probe("echo", NA_complex_)),
  identical(probe("echo", ts(c(1, 2))), c(1, 2)),
  identical(probe("echo", data.frame(u = 1:2, y = c(3, NA))), matrix(c(1, 2, 3, NaN), 2)),
  identical(probe("echo", pairlist(a = 1)), list(a = 1)),
  identical(probe("echo", c("a", "b")), list("a", "b")),
  probe("describe", factor(c(10, 20))) == "factor",
  probe("describe", quote(stop("not evaluated"))) == "language",
  probe("describe", cube) == "float64[2, 3, 4]"
)

long <- rnorm(3e6)
stopifnot(identical(probe("echo", long), long))

deep <- Reduce(function(inner, i) list(inner), 1:40, 1)
stopifnot(grepl("nested more than 32", tryCatch(probe("echo", deep), slra_wire_error = conditionMessage)))

value <- list(a = list("x", diag(2)), b = sum)
gctorture(TRUE)
answer <- probe("apply", function(x) x$a, value["a"])
gctorture(FALSE)
stopifnot(identical(answer, value$a))

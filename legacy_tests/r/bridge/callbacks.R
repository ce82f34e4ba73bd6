# The engine calls the host's functions, which may call the engine.
worker <- probe("pid")
stopifnot(
  probe("apply", function(a, b) sum(a * b), c(1, 2), c(3, 4)) == 11,
  probe("apply", sin, 1) == sin(1),
  probe("apply", function(x) probe("apply", function(y) probe("echo", x + y), 2), 1) == 3
)
failing <- function() probe("apply", function() stop("from the callback"))
stopifnot(tryCatch(probe("apply", failing), error = conditionMessage) == "from the callback")
stopifnot(probe("pid") == worker)

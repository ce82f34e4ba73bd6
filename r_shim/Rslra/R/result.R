# What the classed results share.

new_result <- function(fields, class, ...) structure(c(fields, list(...)), class = c(class, "slra_result"))

call_method <- function(object, method, ...) {
  if (!inherits(object, "slra_result")) fail("object: must be a result of fit_system or identify")
  slra_engine("answers.apply", object$state$saved$text, method, ...)$result
}

print.slra_result <- function(x, ...) {
  cat(x$summary, "\n", sep = "")
  invisible(x)
}

new_summary <- function(object, ...) {
  errors <- abs(unlist(stats::residuals(object), use.names = FALSE))
  common <- list(residuals = stats::quantile(errors, na.rm = TRUE))
  fields <- c(list(...), common, object[c("cost", "iterations", "converged", "message")])
  structure(fields, tables = names(list(...)), class = "summary.slra_result")
}

print.summary.slra_result <- function(x, digits = max(3, getOption("digits") - 2), ...) {
  for (name in attr(x, "tables")) {
    cat(toupper(substring(name, 1, 1)), substring(name, 2), ":\n", sep = "")
    print(x[[name]], digits = digits)
    cat("\n")
  }
  cat("Absolute residuals:\n")
  print(x$residuals, digits = digits)
  cat(
    "\nCost ", format(x$cost, digits = digits), " after ", x$iterations, " iterations; ", x$message, ".\n",
    sep = ""
  )
  invisible(x)
}

# Calls draw(k) for each of rows x columns panels. A single panel leaves the layout to the caller.
in_panels <- function(rows, columns, draw) {
  if (rows * columns > 1) {
    before <- graphics::par(mfrow = c(rows, columns), mar = c(4, 4, 1.5, 1))
    on.exit(graphics::par(before))
  }
  for (k in seq_len(rows * columns)) draw(k)
}

# plot, where the caller's arguments displace the defaults.
plot_with <- function(x, y, defaults, ...) {
  given <- list(...)
  do.call(
    graphics::plot, c(list(quote(x), quote(y)), defaults[setdiff(names(defaults), names(given))], given)
  )
}

draw_band <- function(x, mean, lower, upper) {
  limits <- graphics::par("usr")[3:4]
  if (graphics::par("ylog")) limits <- 10^limits
  edges <- pmin(pmax(c(lower, rev(upper)), limits[1]), limits[2])
  graphics::polygon(c(x, rev(x)), edges, col = "lightsteelblue1", border = NA)
  graphics::lines(x, mean, col = "steelblue4")
}

draw_fit <- function(times, data, fit, defaults, ...) {
  defaults <- c(defaults, list(xlab = "time", pch = 20, cex = 0.5, col = "grey50"))
  if (is.null(defaults$ylim)) defaults$ylim <- range(Re(data), Re(fit), finite = TRUE)
  plot_with(times, Re(data), defaults, ...)
  graphics::lines(times, Re(fit), col = "steelblue4")
}

approximate_gcd <- function(polynomials, degree = NULL, tolerance = NULL, weights = NULL, method = "auto",
                            start = NULL, ...) {
  options <- list(
    degree = degree, tolerance = tolerance, weights = as_cell(weights), method = method, start = start, ...
  )
  found <- slra_engine("answers.approximate_gcd", as_cell(polynomials), options)$result
  if (is_experiments(polynomials)) names(found$polynomials) <- names(found$cofactors) <- names(polynomials)
  found$summary <- sprintf(
    "Common divisor of degree %d, at a distance of %.6g\n%s%s", found$degree, sqrt(found$cost),
    paste(format(found$divisor, trim = TRUE), collapse = " "),
    if (found$converged) "" else paste0("\n", found$message)
  )
  new_result(
    found, "slra_gcd",
    data = if (is_experiments(polynomials)) polynomials else asplit(as.matrix(polynomials), 1)
  )
}

coef.slra_gcd <- function(object, ...) object$divisor

fitted.slra_gcd <- function(object, ...) object$polynomials

# Leading zeros that all the polynomials have are not in the result.
residuals.slra_gcd <- function(object, ...) {
  difference <- function(given, near) given - c(near, numeric(length(given) - length(near)))
  Map(difference, object$data, object$polynomials)
}

predict.slra_gcd <- function(object, newdata, ...) {
  chkDots(...)
  Reduce(function(value, coefficient) value * newdata + coefficient, rev(object$divisor), 0)
}

summary.slra_gcd <- function(object, ...) {
  new_summary(
    object, divisor = object$divisor, roots = polyroot(object$divisor), cofactors = object$cofactors
  )
}

plot.slra_gcd <- function(x, ...) {
  given <- lapply(x$data, function(p) if (anyNA(p)) complex() else polyroot(p))
  common <- polyroot(x$divisor)
  roots <- c(unlist(given), common, if (!length(unlist(given))) 0)
  plot_with(Re(roots), Im(roots), list(type = "n", asp = 1, xlab = "real part", ylab = "imaginary part"), ...)
  for (k in seq_along(given)) graphics::points(Re(given[[k]]), Im(given[[k]]), pch = k + 2, col = k + 1)
  graphics::points(Re(common), Im(common), cex = 2)
  invisible(x)
}

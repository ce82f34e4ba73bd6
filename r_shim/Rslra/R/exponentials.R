fit_exponentials <- function(y, rank = NULL, dt = NULL, weights = NULL, modes = "any", known_poles = NULL,
                             robust = FALSE, noise_order = 0, ..., shared_poles = TRUE) {
  options <- list(
    rank = rank, dt = if (is.null(dt)) sample_time(y) else dt, weights = as_weights(weights, y),
    modes = modes,
    known_poles = known_poles, robust = robust, noise_order = noise_order, names = colnames(y),
    shared_poles = shared_poles, ...
  )
  fit <- slra_engine("answers.fit_exponentials", y, options)$result
  if (shared_poles) return(as_exponentials(fit, y))
  channel <- function(k) if (is.null(dim(y))) y else y[, k]
  fits <- lapply(seq_along(fit), function(k) {
    if (is.null(fit[[k]][["p"]])) simpleError(fit[[k]]$message) else as_exponentials(fit[[k]], channel(k))
  })
  stats::setNames(fits, colnames(y))
}

as_exponentials <- function(fit, y) {
  for (name in c("p", "residual", "outliers")) fit[[name]] <- like(y, fit[[name]])
  new_result(fit, "slra_exponentials", data = y)
}

fitted.slra_exponentials <- function(object, ...) object$p

residuals.slra_exponentials <- function(object, ...) object$residual

mode_table <- function(values, channels) {
  named <- function(title, x) {
    x <- matrix(x, length(values$frequencies), max(length(channels), 1))
    `colnames<-`(x, if (length(channels) > 1) paste(title, channels, sep = ".") else title)
  }
  cbind(
    frequency = values$frequencies, decay = values$decays,
    named("amplitude", values$amplitudes), named("phase", values$phases)
  )
}

channel_names <- function(object) {
  if (is.null(colnames(object$data))) seq_len(NCOL(object$data)) else colnames(object$data)
}

coef.slra_exponentials <- function(object, ...) mode_table(object, channel_names(object))

summary.slra_exponentials <- function(object, ...) {
  new_summary(
    object, coefficients = stats::coef(object), errors = mode_table(object$errors, channel_names(object))
  )
}

predict.slra_exponentials <- function(object, n.ahead = 1, level = 0.95, ...) {
  chkDots(...)
  lapply(call_method(object, "forecast", n.ahead, level), following, data = object$data)
}

plot.slra_exponentials <- function(x, n.ahead = 0, level = 0.95, ...) {
  data <- as.matrix(x$data)
  times <- times_of(x$data, x$dt)
  later <- times[length(times)] + (times[2] - times[1]) * seq_len(n.ahead)
  ahead <- if (n.ahead) lapply(stats::predict(x, n.ahead, level), function(part) Re(as.matrix(part)))
  in_panels(ncol(data), 1, function(k) {
    band <- lapply(ahead, function(part) part[, k])
    fit <- as.matrix(x$p)[, k]
    limits <- list(
      xlim = range(times, later), ylim = range(Re(data[, k]), Re(fit), unlist(band), finite = TRUE)
    )
    draw_fit(
      times, data[, k], fit, c(limits, ylab = if (is.null(colnames(data))) "" else colnames(data)[k]), ...
    )
    if (n.ahead) draw_band(later, band$mean, band$lower, band$upper)
  })
  invisible(x)
}

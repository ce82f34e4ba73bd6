# A model's responses, and its plots.

with_pair_names <- function(response, object) {
  named <- function(x) if (length(dim(x)) == 3) `dimnames<-`(x, c(list(NULL), dimnames(object$D))) else x
  rapply(response, named, how = "replace")
}

step_response <- function(object, steps = NULL, level = 0.95) {
  with_pair_names(call_method(object, "step_response", steps, level), object)
}

frequency_response <- function(object, frequencies = NULL, level = 0.95) {
  with_pair_names(call_method(object, "frequency_response", frequencies, level), object)
}

plot.slra_model <- function(x, which = c("fit", "step", "bode"), level = 0.95, experiment = 1, ...) {
  which <- match.arg(which)
  if (which == "fit") {
    data <- experiments(outputs_of(x, x$data))[[experiment]]
    fit <- as.matrix(experiments(stats::fitted(x))[[experiment]])
    in_panels(nrow(x$D), 1, function(k) {
      draw_fit(times_of(data, x$dt), as.matrix(data)[, k], fit[, k], list(ylab = x$output_names[k]), ...)
    })
    return(invisible(x))
  }
  if (!length(x$D)) fail("x: has no inputs, and so no such response")
  if (which == "step") {
    found <- step_response(x, level = level)
    rows <- list(list(x = found$times, band = found[-1], xlab = "time", title = "", log = ""))
  } else {
    found <- frequency_response(x, level = level)
    degrees <- lapply(found$phase, function(phase) phase * 180 / pi)
    rows <- list(
      list(
        x = found$frequencies, band = found$magnitude, xlab = "frequency", title = "magnitude", log = "xy"
      ),
      list(x = found$frequencies, band = degrees, xlab = "frequency", title = "phase (degrees)", log = "x")
    )
  }
  in_panels(length(rows) * nrow(x$D), ncol(x$D), function(k) {
    at <- arrayInd(k, c(ncol(x$D), length(rows), nrow(x$D)))
    row <- rows[[at[2]]]
    band <- lapply(row$band, function(values) values[, at[3], at[1]])
    labels <- list(
      xlab = row$xlab, ylab = paste(x$output_names[at[3]], row$title),
      main = paste("from", x$input_names[at[1]])
    )
    plot_with(row$x, band$mean, c(labels, type = "n", log = if (any(band$mean != 0)) row$log else ""), ...)
    draw_band(row$x, band$mean, band$lower, band$upper)
  })
  invisible(x)
}

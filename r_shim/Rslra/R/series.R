# The forms in which R holds series, their dates and their names.

is_experiments <- function(x) is.list(x) && !is.data.frame(x)

experiments <- function(x) if (is_experiments(x)) x else list(x)

# f on each experiment, in the form of x.
each_experiment <- function(x, f, ...) {
  if (!is_experiments(x)) {
    return(f(x, ...))
  }
  Map(f, x, ...)
}

variable_names <- function(x) if (length(x)) colnames(experiments(x)[[1]])

# The data, with named columns in the order of `wanted`.
matched <- function(x, argument, wanted = variable_names(x)) {
  force(wanted)
  ordered <- function(part) {
    given <- colnames(part)
    if (is.data.frame(part)) {
      is_number <- vapply(part, function(column) is.numeric(column) || is.logical(column), TRUE)
      unusable <- intersect(given[!is_number], if (is.null(wanted)) given else wanted)
      if (length(unusable)) fail(sprintf("%s: the column %s is not numbers", argument, unusable[1]), call = NULL)
    }
    if (is.null(wanted) || is.null(given) || identical(given, wanted)) {
      return(part)
    }
    if (!anyDuplicated(wanted) && all(wanted %in% given)) {
      return(part[, wanted, drop = FALSE])
    }
    lists <- c(toString(given), toString(wanted))
    if (length(given) != length(wanted) || any(given != wanted & (given %in% wanted | wanted %in% given))) {
      fail(sprintf("%s: has the columns %s, but needs %s", argument, lists[1], lists[2]), call = NULL)
    }
    text <- sprintf("%s: the columns %s are taken, by position, to be %s", argument, lists[1], lists[2])
    warning(warningCondition(text, class = "slra_warning"))
    part
  }
  each_experiment(x, ordered)
}

# A value for each column, in their order if it has names.
for_columns <- function(x, argument, columns) {
  if (is.null(names(x)) || is.null(columns) || is.data.frame(x) || length(x) != length(columns)) {
    return(x)
  }
  if (!setequal(names(x), columns)) {
    fail(sprintf("%s: has the names %s, but needs %s", argument, toString(names(x)), toString(columns)), call = NULL)
  }
  x[columns]
}

# The step that all time series among the arguments share; NULL if there is none.
sample_time <- function(...) {
  series <- Filter(stats::is.ts, unlist(lapply(list(...), experiments), recursive = FALSE))
  steps <- vapply(series, stats::deltat, 0)
  if (length(steps) && max(steps) > 1.01 * min(steps)) {
    fail("dt: the time series have different frequencies; resample them", call = NULL)
  }
  if (length(steps)) steps[[1]]
}

require_aligned <- function(u, y) {
  if (length(experiments(u)) != length(experiments(y))) {
    return()
  }
  is_shifted <- function(a, b) {
    stats::is.ts(a) && stats::is.ts(b) && !isTRUE(all.equal(stats::tsp(a), stats::tsp(b)))
  }
  if (any(unlist(Map(is_shifted, experiments(u), experiments(y))))) {
    fail("y: has other times than u; align them with ts.intersect", call = NULL)
  }
}

# Values with a row for each sample of `data`, and with its dates or row names.
like <- function(data, values, names = colnames(data)) {
  values <- matrix(values, NROW(data))
  rows <- if (is.null(dim(data))) names(data) else rownames(data)
  if (is.null(dim(data)) && ncol(values) == 1) {
    values <- stats::setNames(values[, 1], rows)
  } else {
    dimnames(values) <- if (length(rows) || length(names)) list(rows, names)
  }
  if (stats::is.ts(data)) {
    return(stats::ts(values, start = stats::tsp(data)[1], frequency = stats::frequency(data)))
  }
  if (is.data.frame(data)) as.data.frame(values) else values
}

# Values for the samples after those of `data`, with its names and the dates that follow.
following <- function(data, values) {
  if (!is.null(dim(data))) values <- `colnames<-`(matrix(values, ncol = ncol(data)), colnames(data))
  if (!stats::is.ts(data)) {
    return(values)
  }
  stats::ts(values, start = stats::tsp(data)[2] + stats::deltat(data), frequency = stats::frequency(data))
}

times_of <- function(data, dt) {
  if (stats::is.ts(data)) as.vector(stats::time(data)) else dt * (seq_len(NROW(data)) - 1)
}

# Weights for each sample may be a diagonal matrix of the package Matrix.
as_weights <- function(weights, data) {
  if (is_experiments(weights)) {
    return(unname(if (is_experiments(data)) Map(as_weights, weights, data) else weights))
  }
  is_square <- inherits(weights, "Matrix") && all(dim(weights) == NROW(data))
  if (is_square && !Matrix::isDiagonal(weights)) {
    fail("weights: must be diagonal here; slra takes any weight matrix", call = NULL)
  }
  if (is_square) {
    return(matrix(Matrix::diag(weights), NROW(data), NCOL(data)))
  }
  columns <- variable_names(data)
  matched(for_columns(weights, "weights", columns), "weights", columns)
}

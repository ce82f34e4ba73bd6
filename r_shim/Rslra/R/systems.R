fit_system <- function(u, y, order = NULL, dt = NULL, delay = NULL, offset = NULL, drift = FALSE,
                       feedthrough = NULL, stable = NULL, ...) {
  require_aligned(u, y)
  names <- list(inputs = variable_names(u), outputs = variable_names(y))
  options <- list(
    order = order, dt = if (is.null(dt)) sample_time(u, y) else dt, offset = offset,
    delay = as_cell(for_columns(delay, "delay", names$inputs)),
    drift = if (is.null(drift)) "auto" else drift, feedthrough = feedthrough, stable = stable,
    input_names = names$inputs, output_names = names$outputs, ...
  )
  y <- matched(y, "y")
  model <- slra_engine("answers.fit_system", as_cell(matched(u, "u")), as_cell(y), options)$result
  new_model(model, y, names)
}

# It takes the name of graphics::identify, and passes that function's calls on.
identify <- function(w, inputs, lag, ..., exact = NULL, initial = NULL, weights = NULL, start = NULL,
                     dt = NULL) {
  if (missing(inputs) || (length(inputs) > 1 && length(inputs) == length(w))) {
    call <- sys.call()
    call[[1]] <- quote(graphics::identify)
    return(eval.parent(call))
  }
  if (!is.numeric(inputs)) fail("inputs: must be the number of inputs, which are the first columns")
  w <- matched(w, "w")
  all_names <- variable_names(w)
  is_input <- seq_along(all_names) <= inputs[1]
  names <- list(inputs = all_names[is_input], outputs = all_names[!is_input])
  by_name <- function(part) {
    if (!is.character(part) || identical(part, "inputs")) {
      return(part)
    }
    if (!all(part %in% all_names)) fail("exact: must be \"inputs\", or columns' names or numbers", call = NULL)
    match(part, all_names)
  }
  options <- list(
    exact = as_cell(each_experiment(exact, by_name)), initial = as_cell(initial),
    weights = as_weights(weights, w),
    start = if (inherits(start, "slra_model")) state_space(start) else start,
    dt = if (is.null(dt)) sample_time(w) else dt, input_names = names$inputs, output_names = names$outputs,
    ...
  )
  model <- slra_engine("answers.identify", as_cell(w), inputs, lag, options)$result
  new_model(model, w, names)
}

slra_load <- function(file) {
  if (!is.character(file) || length(file) != 1 || !file.exists(file) || dir.exists(file)) {
    fail("file: must be the name of a file that exists")
  }
  model <- slra_engine("answers.slra_load", as.numeric(readBin(file, "raw", file.size(file))), file)$result
  data <- model$data
  model$data <- NULL
  given <- function(names, default) {
    if (!all(grepl(default, unlist(names)))) as.character(names)
  }
  names <- list(inputs = given(model$input_names, "^u\\d*$"), outputs = given(model$output_names, "^y\\d*$"))
  new_model(model, data, names)
}

# `data` has the outputs, in its last columns. `names` are those that the caller gave.
new_model <- function(model, data, names) {
  inputs <- model$input_names <- as.character(model$input_names)
  outputs <- model$output_names <- as.character(model$output_names)
  dimnames(model$D) <- dimnames(model$gain) <- dimnames(model$errors$gain) <- list(outputs, inputs)
  dimnames(model$residual_tests$independence) <- list(outputs, inputs)
  colnames(model$B) <- names(model$delay) <- names(model$operating_point$inputs) <- inputs
  rownames(model$C) <- names(model$drift) <- names(model$operating_point$outputs) <- outputs
  names(model$simulation_fit) <- names(model$residual_tests$whiteness) <- names(model$noise) <- outputs
  if (length(dim(data)) == 3) {
    data <- asplit(data, 3)
    model$trajectory <- asplit(model$trajectory, 3)
  }
  model$trajectory <- each_experiment(
    data, function(part, values) like(part, values, c(inputs, outputs)), model$trajectory
  )
  new_result(model, "slra_model", data = data, given_names = names)
}

outputs_of <- function(object, values) {
  each_experiment(object$data, values, f = function(part, values) {
    last <- NCOL(values) - nrow(object$D) + seq_len(nrow(object$D))
    like(part, as.matrix(values)[, last], object$output_names)
  })
}

fitted.slra_model <- function(object, ...) outputs_of(object, object$trajectory)

residuals.slra_model <- function(object, ...) {
  difference <- function(data, fit) like(data, as.vector(as.matrix(data)) - as.vector(as.matrix(fit)))
  each_experiment(outputs_of(object, object$data), difference, stats::fitted(object))
}

coef.slra_model <- function(object, ...) unclass(object)[c("A", "B", "C", "D")]

state_space <- function(object) call_method(object, "matrices")

summary.slra_model <- function(object, ...) {
  pairs <- expand.grid(output = object$output_names, input = object$input_names, stringsAsFactors = FALSE)
  gains <- data.frame(
    pairs[2:1],
    gain = as.vector(object$gain), error = as.vector(object$errors$gain),
    delay = object$dt * rep(unname(object$delay), each = nrow(object$D)),
    independence = as.vector(object$residual_tests$independence)
  )
  rates <- log(as.complex(object$poles)) / object$dt
  poles <- data.frame(
    pole = object$poles, error = object$errors$poles, frequency = abs(Im(rates)) / (2 * pi),
    decay = -Re(rates)
  )
  outputs <- data.frame(
    fit = object$simulation_fit, operating_point = object$operating_point$outputs,
    whiteness = object$residual_tests$whiteness
  )
  new_summary(object, gains = gains, poles = poles, outputs = outputs)
}

# The inputs and outputs for a method of the model.
measured <- function(object, u, y) {
  require_aligned(u, y)
  lapply(
    list(matched(u, "u", object$given_names$inputs), matched(y, "y", object$given_names$outputs)), as_cell
  )
}

predict.slra_model <- function(object, newdata = NULL, y = NULL, n.ahead = 1, initial_state = NULL, ...) {
  chkDots(...)
  if (!missing(n.ahead) && is.null(y) && length(object$D)) {
    fail("n.ahead: needs the inputs as newdata, and the measured outputs as y")
  }
  if (is.null(newdata) && length(object$D)) {
    if (!is.null(y)) fail("newdata: must hold the inputs that go with y")
    return(stats::fitted(object))
  }
  if (!length(object$D)) {
    data <- experiments(object$trajectory)[[1]]
    return(following(data, call_method(object, "simulate", NROW(data) + n.ahead)[-seq_len(NROW(data)), ]))
  }
  if (!is.null(y)) {
    data <- measured(object, newdata, y)
    values <- call_method(object, "predict", data[[1]], data[[2]], n.ahead)
    return(each_experiment(y, function(part, values) like(part, values, object$output_names), values))
  }
  each_experiment(newdata, function(u) {
    values <- call_method(object, "simulate", matched(u, "newdata", object$given_names$inputs), initial_state)
    like(u, values, object$output_names)
  })
}

simulation_fit <- function(object, u = NULL, y = NULL) {
  if (is.null(u) && is.null(y)) {
    return(object$simulation_fit)
  }
  data <- measured(object, u, y)
  stats::setNames(call_method(object, "simulation_fit", data[[1]], data[[2]]), object$output_names)
}

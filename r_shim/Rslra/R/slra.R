slra <- function(p, s, r = NULL, opt = list(), compute.ph = FALSE, compute.Rh = TRUE, ret.obj = FALSE) {
  if (is.numeric(s)) s <- list(m = s)
  if (!is.list(s)) fail("s: must be a list with the element m, or a number of rows")
  opt <- as.list(opt)
  if (length(opt) && is.null(names(opt))) fail("opt: must be a named list")
  if (is.null(opt[["disp"]])) opt$disp <- "notify"

  size <- parameter_count(s, length(p))
  if (is.atomic(p) && isTRUE(size > 0 && size < length(p))) {
    text <- sprintf("p has %.0f elements, and the structure takes only the first %.0f", length(p), size)
    warning(warningCondition(text, class = "slra_warning", call = sys.call()))
    p <- p[seq_len(size)]
  }
  if (ret.obj) {
    return(unsolved_problem(p, s, r, opt))
  }

  solution <- slra_engine("slra", p, s, r, opt)
  info <- solution$info
  list(
    ph = if (compute.ph) solution$ph,
    info = list(
      fmin = info[["fmin"]], iter = info[["iter"]], time = info[["time"]],
      Rh = if (compute.Rh) info[["Rh"]], Vh = info[["Vh"]]
    )
  )
}

# How many of the `available` parameters a mosaic Hankel structure takes; NA for anything else.
parameter_count <- function(s, available) {
  m <- s[["m"]]
  n <- s[["n"]]
  if (length(s[["tts"]]) || !is.numeric(m) || !length(m)) {
    return(NA)
  }
  if (!length(n)) n <- (available - sum(m)) %/% length(m) + 1
  if (!is.numeric(n) || !isTRUE(all(c(m, n) >= 1 & c(m, n) %% 1 == 0))) {
    return(NA)
  }
  sum(m - 1) * length(n) + length(m) * sum(as.double(n))
}

slra_mex_obj <- function(action, ...) {
  outputs <- slra_engine("slra_mex_obj", action, ...)
  if (length(outputs) == 2) {
    list(ph = outputs$value, info = outputs$info)
  } else if (length(outputs) == 1) {
    outputs$value
  } else {
    invisible()
  }
}

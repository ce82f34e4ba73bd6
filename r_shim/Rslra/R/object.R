# The older interface, for R's own optimizers. An object holds its data and no handle, so that it
# outlasts the worker, a fork and saveRDS.

unsolved_problem <- function(p, s, r, opt) {
  if (length(opt[["psi"]])) fail("opt$psi: an object has the plain kernel [X -I], with no psi", call = sys.call(-1))
  start <- slra_engine("slra", p, s, r, list(Rini = opt[["Rini"]], maxiter = 0))$info$Rh
  rank <- ncol(start) - nrow(start)
  structure(list2env(list(p = p, s = s, r = rank, R = start)), class = "slra_object")
}

check_object <- function(obj, call = sys.call(-1)) {
  if (!inherits(obj, "slra_object")) fail("obj: must come from slra(..., ret.obj = TRUE)", call = call)
}

# Make x the current point, and ask the engine about it.
evaluate_at <- function(obj, action, x) {
  check_object(obj, sys.call(-1))
  if (is.null(x)) {
    return(NULL)
  }
  R <- obj$R
  unknowns <- nrow(R) * obj$r
  if (!is.numeric(x) || length(x) != unknowns) fail(sprintf("x: must be %d numbers", unknowns), call = sys.call(-1))
  R[seq_len(unknowns)] <- x
  handle <- slra_mex_obj("new", obj$p, obj$s, obj$r)
  on.exit(try(slra_mex_obj("delete", handle), silent = TRUE))
  value <- slra_mex_obj(action, handle, R)
  obj$R <- R
  value
}

return_slra_object <- function(obj) {
  check_object(obj)
  list(xh = obj$R[, seq_len(obj$r), drop = FALSE])
}

evaluate_slra_f <- function(obj, x) evaluate_at(obj, "residual", x)

evaluate_slra_df <- function(obj, x) evaluate_at(obj, "jacobian", x)[, seq_along(x), drop = FALSE]

compute_slra_correction <- function(obj) evaluate_at(obj, "getPh", return_slra_object(obj)$xh)

# A worker that dies gives one clear error, and its handles are refused.
p <- sin(1:20) + cos(1:20)^3
old <- slra_mex_obj("new", p, list(m = 3), 2)
object <- slra(p, 3, ret.obj = TRUE)
stopifnot(grepl("was killed by signal 9", tryCatch(probe("die"), slra_worker_error = conditionMessage)))

new <- slra_mex_obj("new", p, list(m = 3), 2)
stopifnot(
  slra_mex_obj("getM", new) == 3,
  inherits(tryCatch(slra_mex_obj("getM", old), error = identity), "slra_input_error"),
  length(compute_slra_correction(object)) == 20
)

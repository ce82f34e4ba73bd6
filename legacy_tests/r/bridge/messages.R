# Console text, warnings and errors are the host's own.
worker <- probe("pid")
warned <- NULL
text <- capture.output(withCallingHandlers(answer <- probe("report"), slra_warning = function(condition) {
  warned <<- probe("echo", conditionMessage(condition))
  invokeRestart("muffleWarning")
}))
stopifnot(startsWith(text[1], "first line: 100% "), text[2] == "no newline", warned == "mind 100%", answer == 1)

failure <- tryCatch(probe("divide"), error = identity)
stopifnot(inherits(failure, "slra_engine_error"), failure$identifier == "slra:engine")
failure <- tryCatch(blkhank("text", 2), error = identity)
stopifnot(inherits(failure, "slra_input_error"), identical(conditionCall(failure), quote(blkhank("text", 2))))
stopifnot(inherits(tryCatch(slra_engine("os.system", "true"), error = identity), "slra_input_error"))
stopifnot(probe("pid") == worker)

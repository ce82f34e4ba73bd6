# On a series with long gaps, the default method ends above the cost of a constant, and must say so.
library(Rslra)
x <- airquality$Ozone
constant <- sum((x - mean(x, na.rm = TRUE))^2, na.rm = TRUE)
warned <- ""
default <- withCallingHandlers(slra(x, 3, 2, opt = list(disp = "off")), slra_warning = function(condition) {
  warned <<- conditionMessage(condition)
  invokeRestart("muffleWarning")
})
stopifnot(default$info$fmin > constant, grepl("method = 'auto'", warned, fixed = TRUE))
searched <- tryCatch(slra(x, 3, 2, opt = list(method = "auto", disp = "off")), warning = stop)
stopifnot(searched$info$fmin < constant)

kept <- new.env()

pause <- function() {
  kept$stages <- c(kept$stages, list(as.list(globalenv())))
  invisible()
}

take_stages <- function() {
  on.exit(kept$stages <- NULL)
  kept$stages
}

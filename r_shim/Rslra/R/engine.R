# The kinds of message, numbered as in the client's wire.h.
WAITING <- 0L
CALL <- 1L
REPLY <- 2L
ABANDON <- 3L
RESULT <- 4L
ERROR <- 5L
CONSOLE <- 6L
WARNING <- 7L
CALLBACK <- 8L
INTERRUPT <- 9L

# The functions of client.R, or those of gateway.c if the package was built with it.
gateway <- new.env()

.onLoad <- function(libname, pkgname) {
  functions <- list(
    call = client_call, reply = client_reply, await = client_await, abandon = client_abandon, stop = client_stop
  )
  if (dir.exists(file.path(libname, pkgname, "libs"))) {
    routines <- getDLLRegisteredRoutines(library.dynam("Rslra", pkgname, libname))$.Call
    functions <- lapply(routines, function(routine) function(...) .Call(routine, ...))
  }
  list2env(functions, gateway)
}

slra_engine <- function(name, ...) {
  caller <- sys.call(-1)
  message <- gateway$call(list(name, unname(list(...))))
  if (message$kind == RESULT) {
    return(message$value)
  }

  # Ctrl-C or an error in a callback abandons the call.
  ticket <- message$ticket
  functions <- message$functions
  on.exit(gateway$abandon(ticket))
  warnings <- character()
  while (message$kind != RESULT && message$kind != ERROR) {
    if (message$kind == CALLBACK) {
      answer <- do.call(functions[[message$value$number]], message$value$inputs)
      message <- gateway$reply(ticket, answer)
      next
    }
    if (message$kind == CONSOLE) cat(message$value)
    if (message$kind == WARNING) warnings <- c(warnings, message$value)
    message <- gateway$await(ticket)
  }

  # Warnings come last, so that their handlers may call the engine.
  for (text in warnings) warning(warningCondition(text, class = "slra_warning", call = caller))
  if (message$kind == ERROR) fail(message$value$message, message$value$identifier, caller)
  message$value
}

# A named list would reach the engine as a struct.
as_cell <- function(x) if (is.list(x) && !is.data.frame(x)) unname(x) else x

# For the gateway: a dense Matrix as a plain one; a sparse one as its size, rows, columns and entries.
from_s4 <- function(x) {
  if (!methods::is(x, "sparseMatrix")) {
    return(if (methods::is(x, "Matrix")) methods::as(x, "matrix"))
  }
  entries <- Matrix::mat2triplet(methods::as(methods::as(x, "dMatrix"), "generalMatrix"))
  lapply(list(dim(x), entries$i, entries$j, entries$x), as.double)
}

with_cells <- function(opt) {
  for (name in intersect(names(opt), c("exct", "wini", "v"))) opt[name] <- list(as_cell(opt[[name]]))
  opt
}

fail <- function(text, identifier = "slra:input", call = sys.call(-1)) {
  classes <- c(paste0(chartr(":", "_", identifier), "_error"), "slra_error")
  stop(errorCondition(text, identifier = identifier, class = classes, call = call))
}

# Our identify passes on the calls that are meant for that of graphics, so there is no conflict to report.
.onAttach <- function(libname, pkgname) assign(".conflicts.OK", TRUE, as.environment("package:Rslra"))

.onUnload <- function(libpath) {
  gateway$stop()
  if (dir.exists(file.path(libpath, "libs"))) library.dynam.unload("Rslra", libpath)
}

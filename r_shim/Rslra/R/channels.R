# A child process with pipes to and from it, as a list of functions:
#   write(bytes)    sends them, and ignores a failure
#   await(seconds)  the next byte; or none, if the process has ended; or NULL, if the time is over
#   read(count)     from 1 to `count` bytes, whenever they come; or none, if the process has ended
#   is_ours()       is false in a fork, or once the user has closed the connections
#   stop()          ends it, and gives its exit status, or minus a signal, or NA
open_channel <- function(command) {
  if (getOption("Rslra.processx", .Platform$OS.type == "windows")) processx_channel(command) else fifo_channel(command)
}

# With base R alone. The FIFOs lose their names as soon as both ends are open.
fifo_channel <- function(command) {
  owner <- Sys.getpid()
  folder <- tempfile("slra", tempdir(check = TRUE))
  dir.create(folder, mode = "0700")
  on.exit(unlink(folder, recursive = TRUE))
  paths <- file.path(folder, c("calls", "answers"))
  for (path in paths) close(fifo(path, "w+b"))

  # Closing `child` waits for the worker, so closeAllConnections() must come to `calls` first.
  calls <- fifo(paths[[1L]], blocking = TRUE)
  words <- shQuote(c(command, paths))
  redirections <- paste0(c("<", ">"), words[length(command) + 1:2])
  child <- pipe(paste(c("echo $$; exec", words[seq_along(command)], redirections), collapse = " "), "r")
  pid <- as.integer(readLines(child, 1L))
  open(calls, "wb", blocking = TRUE)
  answers <- fifo(paths[[2L]], "rb", blocking = TRUE)
  peek <- fifo(paths[[2L]], "rb", blocking = FALSE) # It gives an error while the FIFO is empty.
  connections <- list(calls, answers, peek, child)

  # A connection that was closed may have left its number to one of the user's.
  is_open <- function(connection) {
    connection %in% getAllConnections() &&
      identical(attr(getConnection(connection), "conn_id"), attr(connection, "conn_id"))
  }
  await <- function(seconds) {
    started <- now()
    while (is.null(byte <- tryCatch(readBin(peek, "raw", 1L), error = function(e) NULL))) {
      waited <- abs(now() - started)
      if (waited > seconds) break
      if (waited > 0.002) Sys.sleep(0.001) # A small call is answered sooner than a sleep would end.
    }
    byte
  }
  stop <- function() {
    if (is_open(calls)) close(calls)
    is_child <- owner == Sys.getpid() && is_open(child)
    # A worker leaves when its input closes.
    if (is_child && !(is_open(peek) && identical(await(0.2), raw()))) tools::pskill(pid, tools::SIGKILL)
    for (connection in Filter(is_open, list(answers, peek))) close(connection)
    status <- if (is_open(child)) suppressWarnings(close(child))
    if (!is_child || !isTRUE(status >= 0L)) NA else if (status %% 128L) -(status %% 128L) else status %/% 256L
  }
  list(
    write = function(bytes) tryCatch(writeBin(bytes, calls), warning = identity, error = identity),
    await = await,
    read = function(count) readBin(answers, "raw", count),
    is_ours = function() owner == Sys.getpid() && all(vapply(connections, is_open, NA)),
    stop = stop
  )
}

# For Windows.
processx_channel <- function(command) {
  if (!requireNamespace("processx", quietly = TRUE) || utils::packageVersion("processx") < "3.9.0") {
    refuse("slra:worker", 'on Windows, Rslra needs processx 3.9.0 or later: install.packages("processx")')
  }
  owner <- Sys.getpid()
  child <- tryCatch(
    processx::process$new(
      command[[1L]], command[-1L],
      stdin = "|", stdout = "|", stderr = "", encoding = "binary", cleanup = FALSE, windows_hide_window = TRUE
    ),
    error = function(e) refuse("slra:worker", cannot_start(sub("\n.*", "", conditionMessage(e))))
  )
  take <- function(count, seconds) {
    if (child$poll_io(1000 * seconds)[["output"]] == "timeout") return(NULL)
    bytes <- child$read_output_bytes(count)
    if (length(bytes) || !child$is_incomplete_output()) bytes
  }
  write <- function(bytes) {
    for (first in seq(1L, length(bytes), 65536L)) { # processx gives back a copy of what the pipe has no room for
      left <- bytes[first:min(first + 65535, length(bytes))]
      while (length(left)) left <- child$write_input(left)
    }
  }
  list(
    write = function(bytes) tryCatch(write(bytes), error = function(e) NULL),
    await = function(seconds) take(1L, seconds),
    read = function(count) {
      while (is.null(bytes <- take(count, 1))) next
      bytes
    },
    is_ours = function() owner == Sys.getpid(),
    stop = function() {
      if (owner != Sys.getpid()) return(NA)
      close(child$get_input_connection())
      child$wait(200)
      child$kill()
      c(child$get_exit_status(), NA)[[1L]]
    }
  )
}

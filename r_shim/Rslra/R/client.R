# The gateway with no compiled code. It follows the client of compat/bridge/client/client.h: no function here
# waits long, and a failure comes back as an ERROR message.
#
# Ctrl-C can come between any two lines, so the client is marked as torn while a message is under way.
# A worker whose client is found torn is ended.
client <- list2env(list(
  process = NULL, python = "", has_answered = FALSE, is_torn = FALSE, calls = numeric(), owes_reply = FALSE,
  last_ticket = 0
))

client_call <- function(request) {
  ticket <- client$last_ticket <- client$last_ticket + 1
  # A call that owes no reply is one in which Ctrl-C came before the caller had set up its clean-up.
  keep_calls(length(client$calls) - !client$owes_reply)
  as_message({
    message <- to_wire(CALL, request)
    if (length(client$calls) == 32L) refuse("slra:wire", "calls are nested more than 32 deep")
    if (is.null(client$process)) start_worker()
    send(message$bytes, ticket)
    c(next_message(), list(ticket = ticket, functions = message$functions))
  }, ticket)
}

client_reply <- function(ticket, value) {
  if (!resume(ticket) || !client$owes_reply) return(no_such_call())
  as_message({
    send(to_wire(REPLY, value)$bytes)
    next_message()
  }, ticket)
}

client_await <- function(ticket) if (resume(ticket)) next_message() else no_such_call()

client_abandon <- function(ticket) keep_calls(sum(client$calls < ticket))

client_stop <- function() if (!is.null(client$process)) lose_worker()

failure <- function(identifier, ...) list(kind = ERROR, value = list(identifier = identifier, message = paste0(...)))

as_message <- function(code, ticket) {
  tryCatch(code, slra_refusal = function(e) c(failure(e$identifier, conditionMessage(e)), list(ticket = ticket)))
}

no_such_call <- function() {
  failure("slra:worker", "the call was cut off: its worker process ended, or another call took its place")
}

# Make this call the innermost, if it is still open.
resume <- function(ticket) {
  keep_calls(sum(client$calls <= ticket))
  ticket %in% client$calls
}

# Stop all but so many of the outermost calls. A worker that does not stop within three seconds is ended.
keep_calls <- function(count) {
  if (!is.null(client$process) && (client$is_torn || !client$process$is_ours())) lose_worker()
  count <- max(count, 0L)
  deadline <- if (length(client$calls) > count) now() + 3
  while (length(client$calls) > count) {
    if (now() > deadline) return(lose_worker())
    send(message_head(if (client$owes_reply) ABANDON else INTERRUPT))
    next_message()
  }
}

now <- function() as.double(Sys.time())

start_worker <- function() {
  command <- worker_command()
  client$python <- attr(command, "python")
  client$has_answered <- FALSE
  client$process <- open_channel(command)
}

cannot_start <- function(cause) {
  paste0(
    "cannot start ", client$python, ": ", cause,
    ". Set SLRA_PYTHON to a Python that has slra-cy, or run `slra-cy install` again"
  )
}

# End the worker, and explain. Without a cause, it is the worker that broke off.
lose_worker <- function(cause = NULL) {
  process <- client$process
  list2env(list(process = NULL, calls = numeric(), owes_reply = FALSE, is_torn = FALSE), client)
  status <- process$stop()
  if (is.null(cause)) {
    how <- if (isTRUE(status < 0)) "was killed by signal" else "exited with status"
    cause <- if (is.na(status)) "ended" else paste(how, abs(status))
  }
  failure("slra:worker", if (client$has_answered) {
    paste0("the worker process ", cause, ", and its objects are lost. The next call starts another")
  } else if (status %in% 126:127) { # the shell's
    cannot_start("there is no such program")
  } else {
    paste0(
      "the worker process ", cause, " before its first answer. It needs a Python that has slra-cy, and ran ",
      client$python, ". Set SLRA_PYTHON to another, or run `slra-cy install` again"
    )
  })
}

# The next read tells if this failed.
send <- function(bytes, ticket = NULL) {
  client$is_torn <- TRUE
  client$process$write(bytes)
  client$calls <- c(client$calls, ticket)
  client$owes_reply <- client$is_torn <- FALSE
}

next_message <- function() {
  garbled <- "sent a message that is not in the wire format"
  first <- client$process$await(0.05)
  if (is.null(first)) return(list(kind = WAITING))
  client$is_torn <- TRUE
  head <- readBin(c(first, read_bytes(16L - length(first))), "integer", 4L)
  if (length(head) < 4L) return(lose_worker())
  if (!head[[1L]] %in% RESULT:CALLBACK || !head[[2L]] %in% 0L) return(lose_worker(garbled))
  if (!head[[4L]] %in% 0L || !isTRUE(head[[3L]] >= 0L)) return(lose_worker("sent more than the limit of 2 GiB"))
  body <- read_bytes(head[[3L]])
  if (length(body) < head[[3L]]) return(lose_worker())
  message <- tryCatch(list(kind = head[[1L]], value = from_wire(body)), error = function(e) NULL)
  if (is.null(message)) return(lose_worker(garbled))

  client$has_answered <- TRUE
  client$owes_reply <- message$kind == CALLBACK
  if (message$kind == RESULT || message$kind == ERROR) {
    client$calls <- client$calls[-length(client$calls)]
    client$owes_reply <- length(client$calls) > 0L
  }
  client$is_torn <- FALSE
  message
}

# So many bytes, or fewer if the worker ends.
read_bytes <- function(count) {
  parts <- list(raw())
  while (count > 0L && length(part <- client$process$read(min(count, 65536L)))) {
    parts[[length(parts) + 1L]] <- part
    count <- count - length(part)
  }
  unlist(parts)
}

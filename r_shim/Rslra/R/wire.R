# R's values to and from the format of compat/bridge/wire.pyx, as gateway.c does it. R runs little-endian,
# so a count below 2^31 is an integer and a zero.
TAGS <- c(
  nothing = 0L, real = 1L, complex = 2L, logical = 3L, text = 4L, list = 5L, struct = 6L, fun = 7L,
  opaque = 8L, sparse = 9L
)

# A failure of the gateway itself, which it hands on as an ERROR message.
refuse <- function(identifier, ...) stop(errorCondition(paste0(...), identifier = identifier, class = "slra_refusal"))

# A message, and the functions in it.
to_wire <- function(kind, value) {
  parts <- list(NULL)
  functions <- list()
  put <- function(bytes) parts[[length(parts) + 1L]] <<- bytes
  put_head <- function(tag, shape = NULL) {
    put(writeBin(as.integer(c(TAGS[[tag]], length(shape), if (length(shape)) rbind(shape, 0L))), raw()))
  }
  put_text <- function(tag, text) {
    bytes <- charToRaw(enc2utf8(if (is.na(text)) "NA" else text))
    put_head(tag, length(bytes))
    put(c(bytes, raw(8L - length(bytes) %% 8L)))
  }
  put_array <- function(value) {
    shape <- if (length(value) != 1L) if (is.null(dim(value))) length(value) else dim(value)
    if (length(shape) > 32L) refuse("slra:wire", "an array has more than 32 dimensions")
    if (length(value) * (1 + is.complex(value)) >= 2^28) too_large()
    tag <- if (is.complex(value)) "complex" else if (is.logical(value) && !anyNA(value)) "logical" else "real"
    numbers <- as.double(if (is.complex(value)) rbind(as.vector(Re(value)), as.vector(Im(value))) else value)
    # NA is a signalling NaN, which would raise floating-point warnings in the engine.
    if (anyNA(numbers)) numbers[is.na(numbers)] <- NaN
    put_head(tag, shape)
    put(writeBin(numbers, raw()))
  }
  put_s4 <- function(value, depth) {
    pieces <- from_s4(value)
    if (is.null(pieces)) return(put_text("opaque", "S4"))
    if (!is.list(pieces)) return(encode(pieces, depth + 1L))
    put_head("sparse", pieces[[1L]])
    for (piece in pieces[-1L]) encode(piece, depth + 1L)
  }
  put_list <- function(value, depth) {
    labels <- names(value)
    put_head(if (is.null(labels)) "list" else "struct", length(value))
    for (i in seq_along(value)) {
      if (!is.null(labels)) put_text("text", labels[[i]])
      encode(value[[i]], depth + 1L)
    }
  }
  encode <- function(value, depth) {
    if (depth > 32L) refuse("slra:wire", "the arguments are nested more than 32 deep")
    if (is.object(value)) {
      if (is.factor(value)) return(put_text("opaque", "factor")) # Its codes are not its values.
      if (typeof(value) == "S4") return(put_s4(value, depth))
      if (is.data.frame(value)) return(encode(as.matrix(value), depth + 1L))
      if (inherits(value, "integer64")) return(encode(as.double(value), depth + 1L))
      if (is.atomic(value) || is.list(value)) value <- unclass(value)
    }
    switch(typeof(value),
      double = , integer = , logical = , complex = put_array(value),
      character = {
        if (length(value) != 1L) put_head("list", length(value))
        for (text in value) put_text("text", text)
      },
      list = , pairlist = put_list(value, depth),
      `NULL` = put_head("nothing"),
      closure = , builtin = , special = {
        functions[[length(functions) + 1L]] <<- value
        put_head("fun", length(functions))
      },
      put_text("opaque", typeof(value))
    )
  }
  encode(value, 0L)
  size <- sum(as.double(lengths(parts)))
  if (size > 2^31 - 32) too_large()
  parts[[1L]] <- message_head(kind, size)
  list(bytes = unlist(parts), functions = functions)
}

too_large <- function() refuse("slra:wire", "the arguments are over the limit of 2 GiB, without a compiled gateway")

message_head <- function(kind, size = 0L) writeBin(as.integer(c(kind, 0L, size, 0L)), raw())

# The value in a message's body. Other bytes give an error.
from_wire <- function(bytes) {
  source <- rawConnection(bytes)
  on.exit(close(source))
  take <- function(what, count) {
    items <- readBin(source, what, min(count, length(bytes)))
    if (length(items) < count) stop("the message is cut short")
    items
  }
  decode <- function() {
    head <- take("integer", 2L)
    shape <- take("integer", 2L * head[[2L]])[2L * seq_len(head[[2L]]) - 1L]
    count <- prod(shape)
    value <- switch(names(TAGS)[[head[[1L]] + 1L]],
      nothing = NULL,
      real = take("double", count),
      complex = take("complex", count),
      logical = take("double", count) != 0,
      text = `Encoding<-`(rawToChar(take("raw", count + 8 - count %% 8)[seq_len(count)]), "UTF-8"),
      list = lapply(seq_len(count), function(i) decode()),
      struct = {
        members <- lapply(seq_len(2 * count), function(i) decode())
        `names<-`(members[2 * seq_len(count)], as.character(members[2 * seq_len(count) - 1]))
      },
      stop("only a host sends this tag")
    )
    if (length(shape) > 1L) dim(value) <- shape
    value
  }
  value <- decode()
  if (length(readBin(source, "raw", 1L))) stop("the message goes on after its value")
  value
}

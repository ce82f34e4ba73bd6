tls <- function(A, B) slra_engine("tls", A, B)$x

stls <- function(A, B, s, X0 = NULL, opt = list()) slra_engine("stls.stls", A, B, s, X0, opt)

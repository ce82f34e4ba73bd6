# The functions that only pass their arguments on. Several outputs come as a named list.

Mslra <- function(p, s, R, psi = NULL) slra_engine("Mslra", p, s, R, psi)

s_old2s <- function(s_old, n) slra_engine("s_old2s", s_old, n)$s

s2s <- function(s, np = NULL) slra_engine("s2s", s, np)$tts

blkhank <- function(w, i, j = NULL) slra_engine("blkhank", w, i, j)$H

lra <- function(d, r) slra_engine("lra", d, r)

mult_mat <- function(R, q, n) slra_engine("mult_mat", R, q, n)$S

multmat <- function(h, m) slra_engine("multmat", h, m)$M

# The functions that only pass their arguments on. Several outputs come as a named list.

Mslra <- function(p, s, R, psi = NULL) slra_engine("Mslra", p, s, R, psi)

s_old2s <- function(s_old, n) slra_engine("s_old2s", s_old, n)$s

s2s <- function(s, np = NULL) slra_engine("s2s", s, np)$tts

blkhank <- function(w, i, j = NULL) slra_engine("blkhank", w, i, j)$H

lra <- function(d, r) slra_engine("lra", d, r)

mult_mat <- function(R, q, n) slra_engine("mult_mat", R, q, n)$S

multmat <- function(h, m) slra_engine("multmat", h, m)$M

h2ss <- function(h, n = NULL, tol = NULL, i = NULL, j = NULL) slra_engine("h2ss", h, n, tol, i, j)

R2th <- function(R, d, psi) slra_engine("R2th", R, d, psi)$th

m2c <- function(M, u, y, eiv, cmp) slra_engine("m2c", M, u, y, eiv, cmp)$c

slra_ext <- function(tts, p, r, w = NULL, Rini = NULL, phi = NULL, psi = NULL, opt = list(),
                     th2R = NULL, C = NULL, s0 = NULL) {
  slra_engine("slra_ext", tts, p, r, w, Rini, phi, psi, opt, th2R, C, s0)
}

Mslra_ext <- function(R, tts, p, w = NULL, bfs = NULL, phi = NULL, s0 = NULL) {
  slra_engine("Mslra_ext", R, tts, p, w, bfs, phi, s0)
}

misfit_ext <- Mslra_ext

reg_slra <- function(p, s, r = NULL, opt = list()) slra_engine("reg_slra", p, s, r, opt)

slra_mex_chp <- function(p, s, r = NULL, opt = list()) slra_engine("slra_mex_chp", p, s, r, opt)

slra_ddlc <- function(p, s, r = NULL, opt = list()) slra_engine("slra_ddlc", p, s, r, opt)

slra_grass <- function(p, s, r = NULL, opt = list()) slra_engine("slra_grass", p, s, r, opt)

slra_fmincon <- function(p, s, r = NULL, opt = list()) slra_engine("slra_fmincon", p, s, r, opt)

slra_reg <- function(p, s, r = NULL, opt = list()) slra_engine("slra_reg", p, s, r, opt)

ident <- function(w, m, ell, opt = list()) slra_engine("ident", as_cell(w), m, ell, with_cells(opt))

misfit <- function(w, sys, opt = list()) slra_engine("misfit", as_cell(w), sys, with_cells(opt))

gcd_nls <- function(p, v = NULL, d, opt = list()) {
  slra_engine("gcd_nls", as_cell(p), as_cell(v), d, opt)
}

gcd_cofe <- function(p, v = NULL, d, opt = list()) {
  slra_engine("gcd_cofe", as_cell(p), as_cell(v), d, opt)
}

gcd_syl <- function(p, v = NULL, d, opt = list()) {
  slra_engine("gcd_syl", as_cell(p), as_cell(v), d, opt)
}

gcd_nls_complex <- function(p, v = NULL, d, opt = list()) {
  slra_engine("gcd_nls_complex", as_cell(p), as_cell(v), d, opt)
}

g_ini <- function(p, d) slra_engine("g_ini", as_cell(p), d)$g

gini_full_3 <- function(p1, p2, p3, d) slra_engine("gini_full_3", p1, p2, p3, d)$g

lsdivmult <- function(p, d, g) slra_engine("lsdivmult", as_cell(p), d, g)

h_ini_mp <- function(p, d, kadd = NULL) slra_engine("h_ini_mp", as_cell(p), d, kadd)

gcd_nls_evaluate <- function(p, H) slra_engine("gcd_nls_evaluate", as_cell(p), H)$f

solve_global <- function(p, s, r = NULL, opt = list()) slra_engine("solve_global", p, s, r, opt)

nearest_psd_toeplitz <- function(F, r = NULL, opt = list()) slra_engine("nearest_psd_toeplitz", F, r, opt)

decompose_symmetric <- function(tensor, rank, seed = 0, real = FALSE) {
  slra_engine("decompose_symmetric", tensor, rank, seed, real)
}

# Runs one of the scripts of test_r/ as it is, and holds what it computed against independent answers.

# The multimin functions that the gsl package has withdrawn: each iteration is a few more steps of BFGS.
stand_ins <- list(
  multimin.init = function(x, f, df, ...) list(x = x, cost = f, gradient = df),
  multimin.iterate = function(state) {
    state$x <- optim(state$x, state$cost, state$gradient, method = "BFGS", control = list(reltol = 1e-15))$par
    modifyList(state, list(f = state$cost(state$x), df = state$gradient(state$x)))
  }
)

near <- function(a, b, tolerance) length(a) == length(b) && max(abs(a - b)) <= tolerance * max(abs(b))

# The cost of the recurrence c(x, -1) on a series, by dense algebra.
hankel_cost <- function(x, series) {
  G <- t(sapply(seq_len(length(series) - 2), function(i) replace(0 * series, i + 0:2, c(x, -1))))
  sum((G %*% series) * solve(tcrossprod(G), G %*% series))
}

is_minimum <- function(x, series) {
  lowest <- optim(as.vector(x), hankel_cost, series = series, control = list(reltol = 1e-14))$value
  near(hankel_cost(x, series), lowest, 1e-6)
}

total_least_squares <- function(a, b) {
  V <- svd(cbind(a, b))$v[, -seq_len(ncol(a)), drop = FALSE]
  -V[seq_len(ncol(a)), ] %*% solve(V[-seq_len(ncol(a)), ])
}

deconvolves <- function(stage, estimate) {
  with(stage, res$info$fmin < sum((p_a - p_a0)^2) + sum((b - b0)^2) && max(abs(estimate - x0)) < v_n)
}

checks <- list(
  demo.R = function(stages) {
    stopifnot(length(stages) == 4)
    with(stages[[1]], stopifnot(is_minimum(res$info$Rh[1:2], f), near(res$info$fmin, hankel_cost(res$info$Rh[1:2], f), 1e-9)))
    with(stages[[2]], stopifnot(near(res_ls$info$Rh, cbind(t(qr.solve(a, b)), -diag(2)), 1e-4)))
    with(stages[[3]], stopifnot(near(res$info$fmin, sum(svd(cbind(a, b))$d[6:7]^2), 1e-6)))
    stopifnot(deconvolves(stages[[4]], stages[[4]]$xh_slra))
  },
  extslra.R = function(stages) {
    with(as.list(globalenv()), stopifnot(
      near(c(slraqnres$info$fmin, lmres$deviance, gslres$f), rep(slralmres$info$fmin, 3), 1e-5),
      near(optimres$value, slralmres$info$fmin, 1e-3),
      is.null(fls2),
      near(sum((compute_slra_correction(sobj) - f)^2), gslres$f, 1e-8)
    ))
    stopifnot(is_minimum(slralmres$info$Rh[1:2], f))
  },
  hist2.r = function(stages) {
    stopifnot(length(stages) == 6)
    with(stages[[1]], stopifnot(is_minimum(res$xh, f), identical(dim(res$vxh), c(2L, 2L))))
    with(stages[[3]], stopifnot(near(res$xh, qr.solve(a, b), 1e-4)))
    with(stages[[5]], stopifnot(near(x_tls, total_least_squares(a, b), 1e-9), near(res$xh, x_tls, 1e-6)))
    stopifnot(deconvolves(stages[[6]], stages[[6]]$xh_stls))
  }
)

run_script <- function(path, stand_in_library) {
  attached <- search()
  libraries <- .libPaths()
  on.exit({
    rm(list = ls(globalenv()), envir = globalenv())
    for (name in setdiff(search(), attached)) detach(name, character.only = TRUE)
    .libPaths(libraries)
  })
  .libPaths(c(libraries, stand_in_library))
  loadNamespace("DAAG", lib.loc = stand_in_library)
  list2env(stand_ins, globalenv())
  set.seed(1)
  source(path)
  stopifnot(nzchar(system.file("slra-cy.txt", package = "Rslra")), "Rslra" %in% loadedNamespaces())
  checks[[basename(path)]](DAAG::take_stages())
  "script checked"
}

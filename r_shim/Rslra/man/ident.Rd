\name{ident}
\alias{ident}
\alias{misfit}
\title{Identify a Linear Time-Invariant System}
\description{
  \code{ident} finds the system that has the trajectory nearest to noisy inputs and outputs. \code{misfit}
  finds the nearest trajectory of a given system.
}
\usage{
ident(w, m, ell, opt = list())
misfit(w, sys, opt = list())
}
\arguments{
  \item{w}{a matrix or data frame with time down its rows and the inputs first; or several experiments, as an
    unnamed list or along the third dimension of an array. \code{NA} is missing.}
  \item{m, ell}{the number of inputs, and the lag.}
  \item{sys}{a list of the matrices \code{A}, \code{B}, \code{C} and \code{D}, or a kernel.}
  \item{opt}{the options of \code{\link{slra}}, and:
    \describe{
      \item{\code{exct}}{the indices of exact variables, or a list of them by experiment.}
      \item{\code{wini}}{0, or \code{ell} exact samples that precede each experiment; or a list.}
      \item{\code{v}}{weights by variable, by variable and experiment, or shaped as \code{w}.}
      \item{\code{sys0}}{the start, as \code{sys}.}
      \item{\code{ss}}{0 returns the kernel as \code{sysh}.}
      \item{\code{n}}{a lower order for \code{sysh} alone, by a reduction that keeps the static gain.}
    }}
}
\value{
  \item{sysh}{from \code{ident}, the model: a list of \code{A}, \code{B}, \code{C} and \code{D}.}
  \item{info}{from \code{ident}, as from \code{\link{slra}}, with the squared misfit \code{M}.}
  \item{M}{from \code{misfit}, the squared misfit.}
  \item{wh, xini}{the nearest trajectory, and the initial state of each experiment.}
}
\examples{
u <- rnorm(100)
y <- stats::filter(u, 0.8, "recursive") + rnorm(100, sd = 0.05)
fit <- ident(data.frame(u, y), 1, 1)
fit$sysh$A
misfit(cbind(u, y), fit$sysh)$M
}

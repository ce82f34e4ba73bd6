\name{slra}
\alias{slra}
\alias{Mslra}
\title{Structured Low-Rank Approximation}
\description{
  \code{slra} finds the vector \code{ph} nearest to \code{p}, in a weighted sum of squares, whose structured
  matrix S(\code{ph}) has rank at most \code{r}. \code{Mslra} gives the nearest one with a given kernel.
}
\usage{
slra(p, s, r = NULL, opt = list(), compute.ph = FALSE, compute.Rh = TRUE,
     ret.obj = FALSE)
Mslra(p, s, R, psi = NULL)
}
\arguments{
  \item{p}{the data, real or complex. \code{NA} is missing. \code{slra} cuts a \code{p} that is too long,
    with a warning.}
  \item{s}{the structure, a list; for \code{slra}, a number stands for \code{list(m = s)}.
    \describe{
      \item{\code{m}, \code{n}}{heights and widths of the Hankel blocks. \code{p} runs through them column
        by column. Without \code{n} there is one block column.}
      \item{\code{phi}}{a matrix that multiplies the mosaic from the left.}
      \item{\code{w}}{weights: one for each block row, each block or each element, or a full matrix.
        \code{Inf} fixes an element, and 0 marks it as missing.}
      \item{\code{tts}, \code{S0}}{in place of \code{m} and \code{n}, the matrix \code{S0 + p[tts]}.}
    }}
  \item{r}{the rank; by default one less than the number of rows.}
  \item{opt}{options, a list. Unknown names are ignored.
    \describe{
      \item{\code{method}}{\code{"l"} Levenberg-Marquardt (the default), \code{"p"} the same by
        pseudoinverse, \code{"q"} quasi-Newton, \code{"n"} Nelder-Mead, or \code{"auto"} for the engine's
        best, which often reaches a lower cost.}
      \item{\code{solver}}{\code{"c"} banded (the default), \code{"m"} general, \code{"r"} factorization.}
      \item{\code{disp}}{\code{"off"}, \code{"final"}, \code{"notify"} (the default) or \code{"iter"}.}
      \item{\code{Rini}, \code{psi}}{the starting kernel, and a constraint \code{R = Theta \%*\% psi}.}
      \item{\code{maxiter}, \code{epsabs}, \code{epsrel}, \code{epsgrad}}{limits: 100 iterations, a step of
        0 + 1e-5 times the point, a gradient of 1e-5.}
      \item{\code{tol_m}}{the weight of a missing element, 1e-6; with 0 it is missing exactly.}
    }}
  \item{compute.ph, compute.Rh}{whether to return \code{ph} and \code{Rh}.}
  \item{ret.obj}{if \code{TRUE}, return the problem unsolved, for \code{\link{evaluate_slra_f}}.}
  \item{R, psi}{a kernel, and a constraint on it.}
}
\value{
  \item{ph}{the approximation.}
  \item{info}{a list: the cost \code{fmin}, \code{iter}, \code{time} in seconds, the kernel \code{Rh} with
    \code{Rh \%*\% S(ph) = 0}, and \code{Vh}, the covariance of the free part of \code{Rh} under noise of unit
    variance.}
}
\references{
  Markovsky, I. and Usevich, K. (2014). Software for weighted structured low-rank approximation.
  \emph{Journal of Computational and Applied Mathematics}, 256, 278--292.
}
\seealso{\code{\link{slra_engine}} for errors and the worker process.}
\examples{
p <- sin(1:60 / 3) + rnorm(60, sd = 0.1)
p[20] <- NA
fit <- slra(p, list(m = 3), 2, compute.ph = TRUE)
fit$ph[20]
Mslra(p, list(m = 3), fit$info$Rh)$info$fmin
}

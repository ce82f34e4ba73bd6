\name{slra_ext}
\alias{slra_ext}
\alias{Mslra_ext}
\alias{misfit_ext}
\title{Low-Rank Approximation with Any Affine Structure}
\description{
  \code{slra_ext} finds the \code{ph} nearest to \code{p} for which \code{phi \%*\% (s0 + ph[tts])} has rank at
  most \code{r}. \code{Mslra_ext}, also named \code{misfit_ext}, finds the nearest one with a given kernel.
}
\usage{
slra_ext(tts, p, r, w = NULL, Rini = NULL, phi = NULL, psi = NULL, opt = list(),
         th2R = NULL, C = NULL, s0 = NULL)
Mslra_ext(R, tts, p, w = NULL, bfs = NULL, phi = NULL, s0 = NULL)
misfit_ext(R, tts, p, w = NULL, bfs = NULL, phi = NULL, s0 = NULL)
}
\arguments{
  \item{tts}{the position in \code{p} of each entry of the matrix; 0 adds nothing.}
  \item{p, r}{the data, with \code{NA} for missing, and the rank.}
  \item{w}{weights, as a vector or a matrix. \code{Inf} fixes an element.}
  \item{Rini, R}{the starting kernel, and the given one.}
  \item{phi, s0}{a matrix that multiplies the structure from the left, and its constant part.}
  \item{psi}{the kernel, read by columns, is \code{th \%*\% psi + opt$R0} for unknowns \code{th}.}
  \item{opt}{\code{maxiter}, \code{disp} and \code{R0}; \code{method = "reg"} turns the constraint into a
    penalty of weight \code{g}.}
  \item{th2R}{a function from \code{th} to the kernel, in place of \code{psi}.}
  \item{C}{a function of \code{th} that must be zero. By default the kernel has orthonormal rows.}
  \item{bfs}{the structure as a matrix that maps \code{p} to the entries.}
}
\value{
  \code{slra_ext} returns \code{ph} and \code{info}, which has the kernel \code{Rh}, the cost \code{fmin},
  \code{iter}, \code{time}, and for each iteration a column of \code{Th} and the cost in \code{F}.
  \code{Mslra_ext} returns the cost \code{M} and \code{ph}.
}
\examples{
p <- sin(1:20) + rnorm(20, sd = 0.1)
tts <- outer(1:3, 0:17, "+")
fit <- slra_ext(tts, p, 2)
Mslra_ext(fit$info$Rh, tts, p)$M
}

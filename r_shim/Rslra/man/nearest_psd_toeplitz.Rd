\name{nearest_psd_toeplitz}
\alias{nearest_psd_toeplitz}
\title{The Nearest Positive Semidefinite Toeplitz Matrix}
\description{Finds it in the Frobenius norm, with or without a limit on the rank.}
\usage{
nearest_psd_toeplitz(F, r = NULL, opt = list())
}
\arguments{
  \item{F}{a square matrix, real or complex.}
  \item{r}{the greatest rank, or \code{NULL}.}
  \item{opt}{\code{method} and \code{maxiter}.}
}
\value{
  \item{T}{the matrix.}
  \item{info}{the squared distance \code{fmin}, \code{rank}, \code{converged}, \code{message}, \code{iter} and
    \code{time}.}
}
\examples{
nearest_psd_toeplitz(rbind(c(3, 2, 3), c(5, 7, 2), c(6, 1, 4)), 2)$T
}

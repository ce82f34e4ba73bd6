\name{stls}
\alias{stls}
\alias{tls}
\title{Total Least Squares, with or without Structure}
\description{
  Solve \eqn{AX \approx B}{A X ~ B} by the smallest change to both \code{A} and \code{B} that makes the
  system exact. \code{stls} keeps the structure of \code{cbind(A, B)}; \code{tls} has none to keep.
}
\usage{
stls(A, B, s, X0 = NULL, opt = list())
tls(A, B)
}
\arguments{
  \item{A, B}{matrices with the same number of rows. A vector is a column.}
  \item{s}{the structure, \code{list(k, A)}. Each row of \code{s$A} describes the next columns of
    \code{cbind(A, B)} by their type (1 Toeplitz, 2 Hankel, 3 unstructured, 4 exact), their number, and the
    width of a block. \code{s$k} is the height of a block, 1 by default.}
  \item{X0}{the start; by default the solution of \code{tls}.}
  \item{opt}{options, as for \code{\link[Rslra]{slra}}.}
}
\value{
  \code{tls} returns the matrix X. \code{stls} returns a list:
  \item{xh}{the matrix X.}
  \item{info}{the squared change to the structure's parameters \code{fmin}, \code{iter} and \code{time}.}
  \item{vxh}{the covariance of \code{as.vector(xh)} under noise of unit variance.}
}
\examples{
series <- sin(1:40 / 3) + rnorm(40, sd = 0.05)
H <- outer(1:38, 1:3, function(i, j) series[i + j - 1])
tls(H[, 1:2], H[, 3])
stls(H[, 1:2], H[, 3], list(k = 1, A = rbind(c(2, 3, 1))))$xh
}

\name{h2ss}
\alias{h2ss}
\alias{R2th}
\alias{m2c}
\title{Conversions of Models and Misfits}
\description{A model from an impulse response, a kernel's parameters, and a misfit as a percentage.}
\usage{
h2ss(h, n = NULL, tol = NULL, i = NULL, j = NULL)
R2th(R, d, psi)
m2c(M, u, y, eiv, cmp)
}
\arguments{
  \item{h}{an impulse response: outputs by inputs by time, or for one input a vector or a matrix.}
  \item{n, tol}{the order; by default the number of Hankel singular values above \code{tol} (1e-12).}
  \item{i, j}{the numbers of block rows and block columns of the Hankel matrix.}
  \item{R, d, psi}{a kernel, the structured matrix, and the constraint \code{c(R) = th \%*\% psi}.}
  \item{M, u, y}{a squared misfit, and the inputs and outputs.}
  \item{eiv, cmp}{whether the inputs count, and whether to give the fit in place of the relative error.}
}
\value{
  \item{h2ss}{a list: the balanced model \code{sys}, by Kung's method, and its impulse response \code{hh}.}
  \item{R2th}{the parameters \code{th}. Unless \code{psi} is square, they have unit norm.}
  \item{m2c}{the percentage.}
}
\examples{
h2ss(0.8^(0:19), 1)$sys$A
R2th(c(1, -2, 1), blkhank(1:8, 3), rbind(c(1, 0, 1), c(0, 1, 0)))
m2c(0.5, NULL, sin(1:20), FALSE, TRUE)
}

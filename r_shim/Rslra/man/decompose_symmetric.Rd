\name{decompose_symmetric}
\alias{decompose_symmetric}
\title{A Symmetric Tensor as a Sum of Outer Powers}
\description{Finds the sum of \code{rank} weighted outer powers of vectors that is nearest to a tensor.}
\usage{
decompose_symmetric(tensor, rank, seed = 0, real = FALSE)
}
\arguments{
  \item{tensor}{a real or complex symmetric array; or a homogeneous polynomial, as a list of \code{exponents},
    a row for each monomial, and \code{coefficients}.}
  \item{rank}{the number of terms.}
  \item{seed}{selects one decomposition where there are many.}
  \item{real}{whether the terms must be real. Otherwise a real tensor may get complex conjugate ones.}
}
\value{A list of \code{weights}, \code{vectors} (one a column) and \code{cost}, the squared distance.}
\examples{
v <- c(1, 2, 2)
decompose_symmetric(v \%o\% v \%o\% v, 1)
}

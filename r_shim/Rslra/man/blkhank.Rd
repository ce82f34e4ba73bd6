\name{blkhank}
\alias{blkhank}
\alias{lra}
\alias{mult_mat}
\alias{multmat}
\alias{s2s}
\alias{s_old2s}
\title{Structured Matrices and Their Descriptions}
\description{Small helpers for setting up and checking problems.}
\usage{
blkhank(w, i, j = NULL)
lra(d, r)
mult_mat(R, q, n)
multmat(h, m)
s2s(s, np = NULL)
s_old2s(s_old, n)
}
\arguments{
  \item{w, i, j}{a series, with time along its longer side, and the numbers of block rows and block columns.}
  \item{d, r}{a matrix, in which \code{NA} counts as 0, and the rank to which to reduce it.}
  \item{R, q}{a block, and the shift in columns from one copy to the next.}
  \item{n}{the number of copies, or for \code{s_old2s} of columns.}
  \item{h, m}{a polynomial's coefficients, and the degree of the polynomials that it multiplies.}
  \item{s, np}{a structure as for \code{\link{slra}}, and the length of \code{p}.}
  \item{s_old}{rows of type (1 Toeplitz, 2 Hankel, 3 unstructured, 4 exact), rows and block rows.}
}
\value{
  \item{blkhank}{the block Hankel matrix.}
  \item{lra}{a list: the left kernel \code{R}, the image \code{P} and the nearest matrix \code{dh} of that rank.}
  \item{mult_mat, multmat}{the block Toeplitz matrix, and the matrix of multiplication by \code{h}.}
  \item{s2s}{the position in \code{p} of each entry of the structured matrix.}
  \item{s_old2s}{the structure, as for \code{\link{slra}}.}
}
\examples{
lra(blkhank(1:8, 3), 2)$R
multmat(c(1, 2), 2)
s2s(list(m = 2), 5)
}

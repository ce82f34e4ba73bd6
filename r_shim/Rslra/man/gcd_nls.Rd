\name{gcd_nls}
\alias{gcd_nls}
\alias{gcd_cofe}
\alias{gcd_syl}
\alias{gcd_nls_complex}
\alias{g_ini}
\alias{gini_full_3}
\alias{lsdivmult}
\alias{h_ini_mp}
\alias{gcd_nls_evaluate}
\title{Approximate Common Divisors of Polynomials}
\description{
  Find the polynomials nearest to \code{p} that have a common divisor of degree \code{d}. \code{gcd_nls} and
  \code{gcd_nls_complex} search over the divisor, \code{gcd_cofe} over the cofactors, and \code{gcd_syl} over the
  kernel of a Sylvester matrix. The other functions give starts and costs.
}
\usage{
gcd_nls(p, v = NULL, d, opt = list())
gcd_cofe(p, v = NULL, d, opt = list())
gcd_syl(p, v = NULL, d, opt = list())
gcd_nls_complex(p, v = NULL, d, opt = list())
g_ini(p, d)
gini_full_3(p1, p2, p3, d)
lsdivmult(p, d, g)
h_ini_mp(p, d, kadd = NULL)
gcd_nls_evaluate(p, H)
}
\arguments{
  \item{p, v}{unnamed lists of coefficient vectors, lowest degree first, and of their weights.}
  \item{p1, p2, p3}{three coefficient vectors.}
  \item{d}{the degree of the divisor.}
  \item{opt}{the options of \code{\link{slra}}, and a starting divisor \code{hini} or cofactors \code{gini}.}
  \item{g}{cofactors, end to end.}
  \item{kadd}{by how much to enlarge the Sylvester matrix.}
  \item{H}{divisors, one a column.}
}
\value{
  The four solvers return the list of polynomials \code{ph}, and \code{info} with the cost \code{fmin}.
  \code{info$Rh} is what was searched over; a complex divisor is \code{info$hh}.
  \item{g_ini, gini_full_3}{cofactors from the kernel of the subresultant matrix; the second takes all pairs.}
  \item{lsdivmult}{the divisor \code{h} that best fits \code{g}, and the residual \code{resid}.}
  \item{h_ini_mp}{a divisor \code{h} from a matrix pencil, and the singular values \code{sv}.}
  \item{gcd_nls_evaluate}{the cost at each column of \code{H}.}
}
\examples{
p <- list(c(5, -6, 1), c(5.72, -6.3, 1))
polyroot(gcd_nls(p, d = 1)$info$Rh)
gcd_nls_evaluate(p, cbind(lsdivmult(p, 1, g_ini(p, 1))$h, h_ini_mp(p, 1)$h))
}

\name{approximate_gcd}
\alias{approximate_gcd}
\alias{coef.slra_gcd}
\alias{fitted.slra_gcd}
\alias{residuals.slra_gcd}
\alias{summary.slra_gcd}
\alias{predict.slra_gcd}
\alias{plot.slra_gcd}
\title{The Nearest Polynomials with a Common Divisor}
\description{Coefficients run from the lowest power up, as for \code{\link{polyroot}}.}
\usage{
approximate_gcd(polynomials, degree = NULL, tolerance = NULL, weights = NULL,
                method = "auto", start = NULL, ...)

\method{predict}{slra_gcd}(object, newdata, ...)
}
\arguments{
  \item{polynomials}{a list of two or more, real or complex. \code{NA} is a missing coefficient.}
  \item{degree}{that of the divisor.}
  \item{tolerance}{in place of a degree: find the highest one whose distance is within this.}
  \item{weights}{a list with, for each polynomial, one weight or one for each coefficient. \code{Inf} fixes one.}
  \item{method}{\code{"auto"}, \code{"divisor"}, \code{"cofactor"} or \code{"sylvester"}.}
  \item{start}{a first estimate of the divisor.}
  \item{\dots}{\code{effort}, \code{max_iterations}, \code{seed} and \code{callback}.}
  \item{object, newdata}{a result, and the points at which to evaluate its divisor.}
}
\value{
  A list of class \code{slra_gcd}, with the monic \code{divisor}, the \code{cofactors}, the nearest
  \code{polynomials}, the \code{degree}, the squared distance \code{cost}, \code{converged} and \code{message}.
  \code{coef} gives the divisor, \code{fitted} those polynomials, and \code{residuals} the given ones less those.
  \code{plot} draws the roots of the given polynomials, and circles the common ones.
}
\examples{
found <- approximate_gcd(list(p = c(5, -6, 1), q = c(5.72, -6.3, 1)), degree = 1)
summary(found)
plot(found)
}

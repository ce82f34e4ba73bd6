\name{solve_global}
\alias{solve_global}
\title{The Global Minimum of a Small Problem}
\description{Solves the problem of \code{\link{slra}} by branch and bound, and proves a lower bound on the cost.}
\usage{
solve_global(p, s, r = NULL, opt = list())
}
\arguments{
  \item{p, s, r}{as for \code{\link{slra}}, with \code{s} a list.}
  \item{opt}{\code{method}, \code{tolerance} (the relative gap), \code{time_limit}, \code{max_boxes} and
    \code{stationary_points}.}
}
\value{
  \item{ph}{the approximation.}
  \item{info}{\code{Rh}, \code{fmin}, \code{lower_bound}, \code{converged}, \code{message}, \code{iter} (boxes)
    and \code{time}; on request also \code{stationary_R}, \code{stationary_f} and \code{stationary_kind}.}
}
\examples{
solve_global(c(1, 3, 2, 5, 4, 7), list(m = 2), 1)$info[c("fmin", "lower_bound")]
}

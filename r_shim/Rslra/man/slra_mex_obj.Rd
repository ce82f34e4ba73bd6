\name{slra_mex_obj}
\alias{slra_mex_obj}
\title{The Cost and Its Derivatives at a Kernel}
\description{Keeps a problem in the engine, to be evaluated at many kernels \code{R}.}
\usage{
slra_mex_obj(action, ...)
}
\arguments{
  \item{action}{one of the names below.}
  \item{\dots}{its arguments.
    \describe{
      \item{\code{"new", p, s, r}}{a handle \code{obj}, for the arguments of \code{\link{slra}}.}
      \item{\code{"func"}, \code{"grad"} or \code{"getPh"}, with \code{obj, R}}{the cost, its gradient or the
        approximation.}
      \item{\code{"mhess", obj, R, E}}{the Gauss-Newton matrix times the direction \code{E}.}
      \item{\code{"getRini"} or \code{"getM"}, with \code{obj}}{the default start, or the number of rows.}
      \item{\code{"optimize", obj, opt}}{a list of \code{ph} and \code{info}.}
      \item{\code{"delete", obj}}{frees the problem.}
    }}
}
\value{As listed. A handle is good only in the R process that made it.}
\examples{
obj <- slra_mex_obj("new", sin(1:30) + rnorm(30, sd = 0.1), list(m = 3), 2)
slra_mex_obj("func", obj, slra_mex_obj("getRini", obj))
slra_mex_obj("delete", obj)
}

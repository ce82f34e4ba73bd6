\name{slra_grass}
\alias{slra_grass}
\alias{slra_mex_chp}
\alias{slra_ddlc}
\alias{slra_fmincon}
\alias{slra_reg}
\alias{reg_slra}
\title{Other Methods for Structured Low-Rank Approximation}
\description{
  \describe{
    \item{\code{slra_grass}}{trust regions on the Grassmann manifold.}
    \item{\code{slra_mex_chp}}{permutes the kernel's columns whenever an entry passes the square root of 2.}
    \item{\code{slra_ddlc}}{makes every entry of the kernel a variable.}
    \item{\code{slra_fmincon}, \code{slra_reg}}{keep the kernel's rows orthonormal, by a constraint or a penalty.}
    \item{\code{reg_slra}}{a penalized factorization \code{P \%*\% L}, for a rank far below the number of rows.}
  }
}
\usage{
slra_grass(p, s, r = NULL, opt = list())
slra_mex_chp(p, s, r = NULL, opt = list())
slra_ddlc(p, s, r = NULL, opt = list())
slra_fmincon(p, s, r = NULL, opt = list())
slra_reg(p, s, r = NULL, opt = list())
reg_slra(p, s, r = NULL, opt = list())
}
\arguments{
  \item{p, s, r}{as for \code{\link{slra}}, with \code{s} a list.}
  \item{opt}{as for \code{\link{slra}}. \code{reg_slra} takes \code{w}, \code{P_init}, \code{lambda_init},
    \code{lambda_max} and \code{max_inner_iter}.}
}
\value{A list of the approximation \code{ph} and \code{info}, which has at least the kernel \code{Rh} and the
  cost \code{fmin}.}
\examples{
p <- sin(1:30) + rnorm(30, sd = 0.1)
methods <- list(slra_grass, slra_mex_chp, slra_ddlc, slra_fmincon, slra_reg, reg_slra)
sapply(methods, function(method) method(p, list(m = 3), 2)$info$fmin)
}

\name{evaluate_slra_f}
\alias{evaluate_slra_f}
\alias{evaluate_slra_df}
\alias{return_slra_object}
\alias{compute_slra_correction}
\title{A Problem for R's Own Optimizers}
\description{
  The cost at the kernel \code{cbind(X, -I)} is \code{sum(g^2)} for a residual \code{g}, and its gradient is
  \code{2 * t(J) \%*\% g}. An object remembers the \code{X} at which it was last evaluated; at first, the start.
}
\usage{
evaluate_slra_f(obj, x)
evaluate_slra_df(obj, x)
return_slra_object(obj)
compute_slra_correction(obj)
}
\arguments{
  \item{obj}{the value of \code{\link{slra}} with \code{ret.obj = TRUE}.}
  \item{x}{\code{as.vector(X)}, or \code{NULL}, which gives \code{NULL}.}
}
\value{
  In order: \code{g}; \code{J}; a list whose \code{xh} is the current \code{X}; and the approximation
  \code{ph} at the current \code{X}.
}
\examples{
obj <- slra(sin(1:40 / 3) + rnorm(40, sd = 0.1), 3, ret.obj = TRUE)
cost <- function(x) sum(evaluate_slra_f(obj, x)^2)
optim(as.vector(return_slra_object(obj)$xh), cost)$par
head(compute_slra_correction(obj))
}

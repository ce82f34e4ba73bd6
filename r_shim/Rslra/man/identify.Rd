\name{identify}
\alias{identify}
\title{The System Nearest to Noisy Inputs and Outputs}
\description{
  Solves the problem of \code{\link{ident}} with a search for the lowest minimum. For a plant that is to be
  simulated, use \code{\link{fit_system}}. A call without a number of \code{inputs} goes on to
  \code{graphics::\link[graphics]{identify}}.
}
\usage{
identify(w, inputs, lag, ..., exact = NULL, initial = NULL, weights = NULL, start = NULL,
         dt = NULL)
}
\arguments{
  \item{w}{a matrix, time series or data frame with the inputs first, or a list of these for several experiments.
    Columns are matched by name. \code{NA} is missing.}
  \item{inputs, lag}{how many of the columns are inputs, and how many past samples the model uses.}
  \item{\dots}{a lower \code{order}, known \code{poles}, \code{effort}, \code{max_iterations}, \code{starts},
    \code{seed} and \code{callback}.}
  \item{exact}{the columns without noise, by name or number, or \code{"inputs"}; or a list, one an experiment.}
  \item{initial}{0 for a system at rest, or the \code{lag} exact samples before the data.}
  \item{weights}{inverse noise variances: one a variable, or shaped as \code{w}.}
  \item{start}{a model, a list of \code{A}, \code{B}, \code{C} and \code{D}, or a kernel.}
  \item{dt}{the time between samples. By default it is that of a time series, or else 1.}
}
\value{An \code{\link{slra_model}}, whose \code{trajectory} is the smoothed data.}
\examples{
u <- rnorm(100)
y <- stats::filter(u, 0.8, "recursive") + rnorm(100, sd = 0.05)
summary(identify(cbind(u, y), 1, 1, exact = "u"))
}

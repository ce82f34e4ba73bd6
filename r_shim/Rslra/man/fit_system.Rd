\name{fit_system}
\alias{fit_system}
\title{A Plant's Model, from Raw Inputs and Outputs}
\description{
  Finds the linear model whose simulation is nearest to the outputs. Give the data as they were logged, and do not
  remove their means. Whatever is \code{NULL} is chosen from the data, and the printed model says what was chosen.
}
\usage{
fit_system(u, y, order = NULL, dt = NULL, delay = NULL, offset = NULL, drift = FALSE,
           feedthrough = NULL, stable = NULL, ...)
}
\arguments{
  \item{u, y}{the inputs and outputs: vectors, time series, matrices or data frames, or lists of these for several
    experiments. Columns are matched by name. \code{NA} is a missing output.}
  \item{order}{the number of states, besides the delays.}
  \item{dt}{the time between samples. By default it is that of a time series, or else 1.}
  \item{delay}{in samples: one for all inputs, or one for each, with \code{NA} for those to be found.}
  \item{offset, drift}{whether the outputs have a constant added, and a straight line in time.}
  \item{feedthrough}{whether a delayed input acts at once.}
  \item{stable}{\code{TRUE} keeps the poles inside the unit circle, and \code{FALSE} leaves them free.}
  \item{\dots}{\code{effort}, \code{max_iterations}, \code{seed} and \code{callback}.}
}
\value{An \code{\link{slra_model}}.}
\seealso{\code{\link{identify}}, for noisy inputs.}
\examples{
heater <- rep(c(30, 50), c(20, 300))
temperature <- 35 - 14 * 0.98^pmax(1:320 - 23, 0) + rnorm(320, sd = 0.05)
model <- fit_system(data.frame(heater), data.frame(temperature), dt = 2)
model
plot(model)
}

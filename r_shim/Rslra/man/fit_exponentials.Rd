\name{fit_exponentials}
\alias{fit_exponentials}
\alias{coef.slra_exponentials}
\alias{fitted.slra_exponentials}
\alias{residuals.slra_exponentials}
\alias{summary.slra_exponentials}
\alias{predict.slra_exponentials}
\alias{plot.slra_exponentials}
\alias{print.slra_result}
\alias{print.summary.slra_result}
\title{Frequencies, Decays and Amplitudes of a Series}
\description{
  Fits evenly spaced samples with a sum of \eqn{a e^{-d t} \cos(2 \pi f t + \phi)}{a exp(-d t) cos(2 pi f t + phi)}
  by least squares, where \eqn{t} is 0 at the first sample.
}
\usage{
fit_exponentials(y, rank = NULL, dt = NULL, weights = NULL, modes = "any",
                 known_poles = NULL, robust = FALSE, noise_order = 0, ...,
                 shared_poles = TRUE)

\method{predict}{slra_exponentials}(object, n.ahead = 1, level = 0.95, ...)

\method{plot}{slra_exponentials}(x, n.ahead = 0, level = 0.95, ...)
}
\arguments{
  \item{y}{a vector or time series, real or complex; or a matrix or data frame of channels that share their
    frequencies and decays. \code{NA} is missing.}
  \item{rank}{the number of poles: 2 for each oscillation of a real series. By default the data decide.}
  \item{dt}{the time between samples. By default it is that of a time series, or else 1.}
  \item{weights}{inverse noise variances: one a sample, one a channel, shaped as \code{y}, or a diagonal
    matrix of the package \pkg{Matrix}.}
  \item{modes}{\code{"any"}, \code{"stable"}, \code{"undamped"} or \code{"real"}.}
  \item{known_poles}{poles that the fit must have: \code{1} is a constant, and \code{c(1, 1)} a line.}
  \item{robust}{whether to find spikes and leave them out.}
  \item{noise_order}{the order of an autoregressive model of the noise.}
  \item{\dots}{\code{effort} (\code{"quick"}, \code{"normal"} or \code{"thorough"}), \code{max_iterations},
    \code{seed} and \code{callback}. For \code{plot}, graphical parameters.}
  \item{shared_poles}{if \code{FALSE}, each channel is fitted by itself, on \code{workers} threads. The value is
    then a list with each channel's fit, or its error.}
  \item{object, x}{a fit.}
  \item{n.ahead, level}{how many samples to forecast, and the chance that one lies within its interval.}
}
\value{
  A list of class \code{slra_exponentials}, with \code{frequencies}, \code{decays}, \code{amplitudes},
  \code{phases}, their \code{errors}, and \code{rank}, \code{poles}, \code{components}, \code{outliers},
  \code{converged} and \code{message}.

  \code{coef} gives a row for each mode, and \code{summary} their standard errors too. \code{fitted}, which
  fills the gaps, and \code{residuals} have the dates and names of \code{y}. \code{predict} gives a list of
  \code{mean}, \code{lower} and \code{upper}, whose dates go on from those.
}
\examples{
fit <- fit_exponentials(nottem, rank = 3)
fit
coef(fit)
predict(fit, n.ahead = 12)$mean
plot(fit, n.ahead = 24)
}

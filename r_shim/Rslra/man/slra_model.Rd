\name{slra_model}
\alias{slra_model}
\alias{coef.slra_model}
\alias{fitted.slra_model}
\alias{residuals.slra_model}
\alias{summary.slra_model}
\alias{predict.slra_model}
\alias{plot.slra_model}
\alias{simulation_fit}
\alias{step_response}
\alias{frequency_response}
\alias{state_space}
\alias{slra_load}
\title{Using an Identified Model}
\description{
  A result of \code{\link{fit_system}} or \code{\link{identify}} is a list with \code{A}, \code{B}, \code{C},
  \code{D}, \code{dt}, \code{delay}, \code{operating_point}, \code{drift}, \code{gain}, \code{poles}, their
  \code{errors}, \code{simulation_fit}, \code{residual_tests}, \code{trajectory}, \code{converged} and
  \code{message}. \code{coef} gives the matrices, and \code{summary} tables of the gains and poles. \code{fitted}
  and \code{residuals} are those of the outputs, with their dates and names.
}
\usage{
\method{predict}{slra_model}(object, newdata = NULL, y = NULL, n.ahead = 1, initial_state = NULL, ...)

\method{plot}{slra_model}(x, which = c("fit", "step", "bode"), level = 0.95, experiment = 1, ...)

simulation_fit(object, u = NULL, y = NULL)

step_response(object, steps = NULL, level = 0.95)

frequency_response(object, frequencies = NULL, level = 0.95)

state_space(object)

slra_load(file)
}
\arguments{
  \item{object, x}{a model.}
  \item{file}{the MAT or NPZ file of \samp{slra-cy system --output}, or of Python's \code{Model.save}.}
  \item{newdata, u}{inputs, in the plant's own units. Columns are matched by name.}
  \item{y}{the outputs that were measured with them.}
  \item{n.ahead}{how many samples ahead to predict, given \code{y}; or for a model with no inputs, how many
    samples to add to its first experiment.}
  \item{initial_state}{for a simulation. By default the plant has long been at its operating point.
    \code{"steady"} is the steady state of the first inputs.}
  \item{which, experiment}{what to draw, and for which experiment.}
  \item{level}{the chance that a band holds the true response.}
  \item{steps, frequencies}{a number of samples; and cycles per unit of time. By default they span the poles.}
  \item{\dots}{for \code{plot}, graphical parameters.}
}
\value{
  \code{predict} simulates the outputs; given \code{y}, it adds the forecast of the noise model.
  \code{simulation_fit} is the percent fit of each output's simulation, from the best initial state; by default
  on the model's own data.

  \code{step_response} has the \code{times}, and \code{mean}, \code{lower} and \code{upper} as arrays of times by
  outputs by inputs. \code{frequency_response} has the \code{frequencies}, the complex \code{response}, and such
  bands for its \code{magnitude} and \code{phase}.

  \code{state_space} is a list of \code{A}, \code{B}, \code{C} and \code{D} for the deviations from the operating
  point, with the delays among its states. \code{slra_load} gives the model that a file holds.
}
\examples{
u <- rnorm(200)
y <- 20 + stats::filter(u, 0.8, "recursive") + rnorm(200, sd = 0.05)
model <- fit_system(u[1:100], y[1:100])
simulation_fit(model, u[101:200], y[101:200])
predict(model, rep(1, 5), initial_state = "steady")
plot(model, "step")
}

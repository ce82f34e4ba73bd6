\name{slra_engine}
\alias{slra_engine}
\title{The Engine behind the Package}
\description{
  Every function of the package goes through this one. The engine runs in a Python process, which starts on the
  first call and ends with R. Each fork of R, as in \code{parallel::mclapply}, starts its own. The environment
  variable \env{SLRA_PYTHON} names its Python. Otherwise that is the one that ran \command{slra-cy install r}, or
  else the first on the \env{PATH} that has the engine. On Windows the package \pkg{processx} is needed.
}
\usage{
slra_engine(name, ...)
}
\arguments{
  \item{name}{a function of the Python package \code{slra_cy.compat}.}
  \item{\dots}{its arguments, in order. A named list is a struct, and an unnamed list is a cell array.}
}
\value{The function's outputs, as a named list. For \code{"slra"}, \code{info} also has the path of the
  iterations, in \code{RhK} and \code{iterinfo}.}
\section{Conditions}{
  Errors have the class \code{slra_error}, and one of \code{slra_input_error}, \code{slra_engine_error},
  \code{slra_memory_error}, \code{slra_wire_error} and \code{slra_worker_error}. Warnings have the class
  \code{slra_warning}. The next call works after any of them.
}
\examples{
slra_engine("slra", sin(1:30) + rnorm(30, sd = 0.1), list(m = 3), 2)$info$iterinfo[2, ]
tryCatch(slra(1:10, 3, 7), slra_input_error = conditionMessage)
}

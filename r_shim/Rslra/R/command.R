# The words of the command that starts a worker on pipes. Its Python is SLRA_PYTHON, or else the one that
# installed the package, or else one on the PATH. compat/bridge/client/process.c explains the program and the
# environment.
worker_command <- function() {
  program <- paste(
    "import os, sys; os.closerange(3, 65536);",
    "split = lambda path: [*filter(None, path.split(os.pathsep))];",
    "sys.path = split(sys.argv[1]) + sys.path + split(os.getenv('PYTHONPATH', ''));",
    "from slra_cy.compat.bridge.worker import main; main(pipes=True)"
  )
  installed <- system.file("worker.txt", package = "Rslra") # the lines that compat/bridge/build.py wrote
  settings <- if (nzchar(Sys.getenv("SLRA_PYTHON"))) {
    c(Sys.getenv("SLRA_PYTHON"), "", "")
  } else if (nzchar(installed)) {
    as_path(readLines(installed))
  } else {
    c(find_python(), "", "")
  }
  # Windows can lose an empty word.
  words <- c(settings[[1L]], "-E", "-P", "-c", program, paste0(settings[[3L]], .Platform$path.sep))
  structure(without_our_libraries(words, settings[[2L]]), python = settings[[1L]])
}

# Python writes the names of files in UTF-8 on Windows, and elsewhere as the bytes that they are.
as_path <- function(text) if (.Platform$OS.type == "windows") `Encoding<-`(text, "UTF-8") else text

without_our_libraries <- function(words, library_path = "") {
  script <- 'unset LD_LIBRARY_PATH LD_PRELOAD; [ -z "$1" ] || export LD_LIBRARY_PATH="$1"; shift; exec "$@"'
  c(if (.Platform$OS.type != "windows") c("/bin/sh", "-c", script, "slra-cy", library_path), words)
}

find_python <- function() {
  output <- function(...) { # or NULL
    words <- without_our_libraries(c(...))
    tryCatch(system2(words[[1L]], shQuote(words[-1L]), TRUE, FALSE), warning = function(w) NULL, error = function(e) NULL)
  }
  python <- output("slra-cy", "doctor", "--python")
  if (length(python) == 1L) return(as_path(python))
  for (python in c("python3", "python", "py")) {
    if (!is.null(output(python, "-E", "-P", "-c", "import slra_cy.compat.bridge.channels"))) return(python)
  }
  refuse(
    "slra:worker", "no Python on the PATH has the engine: run `pip install .` in a clone of slra-cy, ",
    "or set SLRA_PYTHON to a Python that has it"
  )
}

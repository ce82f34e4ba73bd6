# Whatever a script does to R's connections and random numbers, calls go on, and leave them as they were.
invisible(probe("pid"))
closeAllConnections()
names <- replicate(4, tempfile())
files <- lapply(names, file, "w") # These take the numbers that were just freed.
set.seed(1)
seed <- .Random.seed
stopifnot(probe("echo", 1) == 1, identical(seed, .Random.seed))
for (i in 1:4) {
  writeLines("mine", files[[i]])
  close(files[[i]])
  stopifnot(identical(readLines(names[[i]]), "mine"))
}

# Each fork has a worker of its own, and leaves its parent's alone.
worker <- probe("pid")
answers <- parallel::mclapply(1:6, function(i) c(probe("echo", i), probe("pid")), mc.cores = 2)
answers <- do.call(rbind, answers)
stopifnot(answers[, 1] == 1:6, length(unique(answers[, 2])) == 2, answers[, 2] != worker, probe("pid") == worker)
cat("workers", worker, unique(answers[, 2]), "\n")

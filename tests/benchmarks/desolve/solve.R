# usage: Rscript solve.R LIBRARY MODEL RTOL OUTPUT
# Standard input has a line of output times, a line of absolute tolerances, and then for each
# trajectory a line of its start and its parameters, of which the first is the lag, or 0.
# OUTPUT gets doubles: wall and CPU seconds, then each trajectory's rate evaluations and states.
library(deSolve)

arguments <- commandArgs(trailingOnly = TRUE)
dll <- dyn.load(arguments[1])[["name"]]
lines <- lapply(strsplit(readLines(file("stdin")), " "), as.numeric)
times <- c(0, lines[[1]])
atol <- lines[[2]]
states <- seq_along(atol)

# lsoda's own dense output, as the default cubic history limits the accuracy.
# The history is allocated on each call, so it is no longer than the steps in a lag need.
control <- list(interpol = 2, mxhist = if (arguments[2] == "stiff") 20000 else 500)
with_history <- function(...) dede(..., control = control)

integrate_one <- function(line) {
  parameters <- c(line[-states], numeric(8))[1:8]
  lag <- parameters[1]
  solver <- if (lag > 0) with_history else ode
  # A step longer than the lag would read history that does not exist yet.
  path <- solver(line[states], times, arguments[2], parameters, dllname = dll,
                 initfunc = "set_parameters", rtol = as.numeric(arguments[3]), atol = atol,
                 hmax = lag, maxsteps = 1e7)
  c(attr(path, "istate")[3], t(path[-1, -1]))
}

invisible(integrate_one(lines[[3]])) # R compiles a function on its first calls
spent <- system.time(results <- lapply(lines[-(1:2)], integrate_one))
writeBin(c(spent[["elapsed"]], spent[["user.self"]] + spent[["sys.self"]], unlist(results)),
         arguments[4])

# The ways in which deSolve's daspk drives DDASPK, each against a closed-form solution.
library(deSolve)

circle <- function(t, y, dy, p) list(c(dy[1] + y[2], dy[2] - y[1]))

solve_circle <- function(times, res = circle, ...) {
  daspk(y = c(a = 1, b = 0), dy = c(0, 1), times = times, res = res, parms = NULL,
        rtol = 1e-9, atol = 1e-9, ...)
}

expect_circle <- function(times, ...) {
  out <- solve_circle(times, ...)
  stopifnot(nrow(out) == length(times), abs(out[, 2:3] - cbind(cos(times), sin(times))) < 1e-5)
  invisible(out)
}

expect_circle(0:5)
expect_circle(0:5, jactype = "bandint", bandup = 1, banddown = 1)
expect_circle(0:5, jactype = "fullusr", jacres = function(t, y, dy, p, cj) rbind(c(cj, 1), c(-1, cj)))

# deSolve resumes after each IDID = -1 in silence, and reads the count of steps from IWORK.
long_run <- expect_circle(c(0, 60), maxsteps = 20000)
stopifnot(attr(long_run, "istate")[2] > 500)

# With nind, the errors of index 2 and 3 are scaled. The angle's equation gives x(1) = -0.986292.
pendulum <- function(t, y, dy, p) {
  list(c(dy[1:2] - y[3:4], dy[3:4] + y[5] * y[1:2] + c(0, 9.81), sum(y[1:2]^2) - 1))
}
swing <- daspk(c(1, 0, 0, 0, 0), c(0, 1), dy = c(0, 0, 0, -9.81, 0), res = pendulum, parms = NULL,
               nind = c(2, 2, 1), maxsteps = 1e5)
stopifnot(swing[2, 1] == 1, abs(swing[2, 2] + 0.986292) < 1e-4)

# An R error leaves the solver by longjmp, which must leave it fit for the next problem.
fails_halfway <- function(t, y, dy, p) if (t > 0.5) stop("the model gave up") else circle(t, y, dy, p)
caught <- tryCatch(solve_circle(0:1, res = fails_halfway), error = conditionMessage)
stopifnot(identical(caught, "the model gave up"))
expect_circle(0:1)

# An event is a stop time and a restart.
doubling <- data.frame(var = "a", time = 1, value = 2, method = "mult")
out <- daspk(y = c(a = 1), times = 0:2, func = function(t, y, p) list(-y), parms = NULL,
             events = list(data = doubling))
stopifnot(abs(out[3, "a"] - 2 * exp(-2)) < 1e-4)

# AlgDesign's designs, and the scores of any design by plain algebra. Each line of input is a request in JSON, with its answer on one line.
suppressMessages({ library(AlgDesign); library(jsonlite) })
options(contrasts = c("contr.sum", "contr.poly"))

framed <- function(rows, levels) {
  for (name in names(levels)) rows[[name]] <- factor(rows[[name]], levels[[name]])
  rows
}

input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  request <- fromJSON(line)
  formula <- as.formula(request$formula)
  space <- framed(request$space, request$levels)
  grid <- framed(request$grid, request$levels)
  # It is given the points that I is judged at. A random start may be singular, which ends its search; only the one that succeeds is timed.
  for (seed in 1:20) {
    set.seed(seed)
    seconds <- system.time(found <- try(silent = TRUE, optFederov(
      formula, grid, request$n, criterion = request$criterion, nRepeats = 20, nullify = as.integer(seed > 10),
      space = if (request$criterion == "I") space
    )))[["elapsed"]]
    if (!inherits(found, "try-error")) break
  }
  moments <- crossprod(model.matrix(formula, space)) / nrow(space)
  score <- function(design) {
    information <- crossprod(model.matrix(formula, design))
    if (request$criterion == "D") det(information)^(1 / ncol(information)) else 1 / sum(solve(information) * moments)
  }
  ours <- score(framed(request$design, request$levels))
  cat(toJSON(list(efficiency = ours / score(found$design), seconds = seconds), auto_unbox = TRUE, digits = 8), "\n")
  flush(stdout())
}

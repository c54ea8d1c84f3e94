# Follows the snippets of docs/python-and-r.md, and uses their names.
stopifnot(
  identical(names(design), c("heat", "minutes", "solvent")), nrow(design) == 12,
  is.double(design$minutes), design$heat * design$minutes <= 3000,
  nrow(unique(runs[1:3])) == 18, anyNA(runs$purity), max(runs$purity, na.rm = TRUE) > 88
)

odd <- list(
  variables = list(
    x = c(min = 0, max = 1 / 3),
    plies = list(min = 1, max = 3, integer = TRUE),
    lot = list(levels = "NA"),
    code = list(levels = c("001", "\u00b0\u6c34")),
    size = list(values = 80),
    never = list(min = 0, max = 1, when = "plies > 3")
  ),
  outputs = c(twice = "2 * x")
)
rows <- spacefill("sample", odd, "-n", 30)
stopifnot(
  identical(names(rows), c(names(odd$variables), "twice")),
  identical(unname(sapply(rows, typeof)), c("double", "integer", "character", "character", "double", "double", "double")),
  identical(unique(rows$lot), "NA"), setequal(rows$code, c("001", "\u00b0\u6c34")),
  is.na(rows$never), identical(rows$twice, 2 * rows$x)
)

heard <- NULL
same <- withCallingHandlers(
  spacefill("select", rows[30:1, ], "-n", 30, "--columns", c("x", "plies"), "--seed", 1, "--seed", 2),
  warning = function(one) { heard <<- c(heard, conditionMessage(one)); invokeRestart("muffleWarning") }
)
stopifnot(
  identical(names(same), names(rows)), identical(same$x, rev(rows$x)), identical(same$code, rev(rows$code)),
  any(grepl("--seed is given more than once", heard))
)

problem$constraints <- "heet <= 50"
cat(tryCatch(spacefill("design", problem, "-n", 5), error = conditionMessage), "\n")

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

stock <- cbind(
  design, day = as.Date("2024-03-30") + 0:11, made = as.POSIXct("2024-03-30 12:00:00.25", tz = "Europe/Berlin") + 86400 * 0:11,
  aged = as.difftime(c(90, NA), units = "mins")[rep(1:2, 6)], life = c(Inf, -Inf, NA, 1.5), grade = factor(c("b", "a"), c("b", "a"))
)
rownames(stock) <- month.name
for (back in list(
  spacefill("select", stock, "-n", 5, "--columns", c("heat", "minutes")),
  spacefill("design", problem, "-n", 5, "--candidates", stock[1:6, ], "--candidates", stock[7:12, ]),
  spacefill("fit", problem, runs, "--predict", stock)
)) stopifnot(identical(back[names(stock)], stock[rownames(back), ]))

unlike <- spacefill("design", problem, "-n", 4, "--candidates", cbind(design[1:2, ], jar = 1:2), "--candidates", design[3:4, ])
stopifnot(identical(unlike[order(as.integer(rownames(unlike))), "jar"], c(1:2, NA, NA)))

mixed <- spacefill("design", problem, "-n", 2, "--candidates", cbind(design[1, ], day = 5), "--candidates", cbind(design[2, ], day = as.Date("2020-01-01")))
stopifnot(setequal(mixed$day, c("5", "2020-01-01")))

stopifnot(abs(choice$heat - 55) < 5, choice$solvent == "ethanol", attr(choice, "summary")$isReliable)

refusal <- function(...) tryCatch(spacefill(...), error = conditionMessage)
stopifnot(grepl("named heat", refusal("select", cbind(design, design["heat"]), "-n", 2)))
for (odd in c("day", "made", "aged", "life"))
  stopifnot(grepl('("minutes"): expected a number', refusal("measure", problem, replace(design, "minutes", stock[odd])), fixed = TRUE))
stopifnot(grepl('"purity".*Infinity', refusal("fit", problem, transform(runs, purity = replace(purity, 1, Inf)))))

problem$constraints <- "heet <= 50"
cat(tryCatch(spacefill("design", problem, "-n", 5), error = conditionMessage), "\n")

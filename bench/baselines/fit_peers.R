# DiceKriging on the runs that `fit` gets: Matern 5/2 with an estimated nugget. It reads and prints what fit_peers.py does.
set.seed(1)
cases <- jsonlite::fromJSON(file("stdin"), simplifyDataFrame = FALSE)
predictions <- lapply(cases, function(case) {
  # km() needs fewer columns than runs, so those go that the others determine, such as one level of each category.
  pivoted <- qr(cbind(1, case$runs))
  varies <- sort(head(pivoted$pivot[2:pivoted$rank] - 1, nrow(case$runs) - 1))
  frame <- function(points) data.frame(points[, varies, drop = FALSE])
  model <- DiceKriging::km(design = frame(case$runs), response = case$results, nugget.estim = TRUE, control = list(trace = FALSE))
  DiceKriging::predict(model, frame(case$tests), type = "UK", se.compute = FALSE)$mean
})
cat(jsonlite::toJSON(predictions, digits = NA))

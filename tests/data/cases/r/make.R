# Writes the files beside it. Run it in this folder.
survey <- data.frame(
  visit = as.Date("2024-01-31") + c(0, 0, 1, 1),
  score = c(1.5, NA, 3.5, 2),
  count = c(4L, 2L, NA, 7L),
  smokes = c(TRUE, FALSE, NA, TRUE),
  pain = ordered(c("severe", "None", NA, "mild"), c("None", "mild", "moderate", "severe")),
  site = factor(c("Bâle", "Bern", "Bâle", NA)),
  dose = factor(c(10, 20, 10, 5)),
  row.names = c("a", "b", "c", "d")
)
survey$scaled <- scale(c(1, 2, 3, 4), scale = FALSE)
class(survey) <- c("tbl_df", "tbl", "data.frame")
saveRDS(survey, "survey.rds")
saveRDS(survey, "survey_ascii.rds", ascii = TRUE, version = 2)

counts <- matrix(c(1L, NA, 3L, 9L, 5L, 2L), 3, dimnames = list(NULL, c("x", "y")))
study <- list(title = "none", series = ts(cbind(u = c(1, 5, 2), v = c(7, 3, 4))))
twice <- data.frame(a = 1:3, a = 4:6, check.names = FALSE)
nested <- data.frame(a = 1:2, b = I(list(1, 2:3)))
helper <- function(x) stop("This must never run.")
save(counts, study, twice, nested, helper, file = "workspace.RData", compress = "xz")
long <- structure(list(a = 1:2e9), class = "data.frame", row.names = c(NA, -2e9L))
saveRDS(long, "long_sequence.rds")
saveRDS(table(c("a", "b", "b", "b"), c("x", "x", "x", "y")), "counts.rds")

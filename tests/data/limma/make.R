# Synthetic expression matrices and limma's moderated t for them. Run in this folder.
# Each file has a variable in each row: its t, then 5 samples of one class and 7 of the other.
library(limma)
set.seed(1)
positive <- rep(c(1, 0), c(5, 7))

write_case <- function(name, sd, exact = FALSE) {
  noise <- matrix(rnorm(length(sd) * 12), length(sd))
  if (exact) noise <- noise / apply(noise, 1, stats::sd)
  x <- round(8 + noise * sd + outer(rnorm(length(sd)) * (sd > 0), positive), 3)
  fit <- eBayes(lmFit(x, cbind(1, positive)))
  cat(name, "prior df", fit$df.prior, "limma", format(packageVersion("limma")), "\n")
  write.table(cbind(fit$t[, 2], x), paste0(name, ".csv"),
              sep = ",", row.names = FALSE, col.names = FALSE)
}

write_case("unequal_variances", sqrt(4 / rchisq(60, 4)))
write_case("equal_variances", rep(1, 30), exact = TRUE)
write_case("some_constant", c(rep(0, 3), sqrt(4 / rchisq(27, 4))))

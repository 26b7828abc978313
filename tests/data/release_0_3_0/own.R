source("shared.R")

fit <- function(x, cut) {
  pairs <- which(upper.tri(diag(ncol(x))), arr.ind = TRUE)
  score <- abs(partial(x)[pairs])
  list(edges = data.frame(source = pairs[, 1], target = pairs[, 2], score, selected = score > cut))
}

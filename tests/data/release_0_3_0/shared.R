partial <- function(x) cov2cor(solve(cov(x)))

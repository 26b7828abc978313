# Writes columns*, clutter* and the files named below. Run it in this folder, in a UTF-8 locale.
# It needs the packages tibble, data.table, Matrix and rlang.
set.seed(1)
labelled <- function(x, ...) structure(x, ..., class = c("haven_labelled_spss", "haven_labelled"))
long <- function(high, low) {
  bytes <- writeBin(as.integer(rbind(low, high)), raw(), endian = "little")
  structure(readBin(bytes, "double", length(low), endian = "little"), class = "integer64")
}

# What R says of each column is in columns_numbers.csv and columns_text.csv.
columns <- data.frame(
  real = c(1.5, NA, NaN, -2e-300, 1e10), whole = c(4L, NA, -7L, 0L, 2147483647L),
  truth = c(TRUE, NA, FALSE, TRUE, TRUE), down = 9:5, huge = 3e9:(3e9 + 4),
  sorted = sort(c(2.5, 1, 9, 4, 7)), sorted_whole = sort(c(3L, 1L, 9L, 4L, 7L), TRUE),
  waited = as.difftime(c(1, 2.5, NA, 4, 3), units = "days"), series = ts(c(3, 1, 4, 1, 5)),
  doses = ordered(c(10, 50, 20, NA, 10)),
  day = as.Date(c("2024-02-29", NA, "1899-12-31", "9999-12-31", "1970-01-01")),
  utc = as.POSIXct("2024-03-30 08:30:00", tz = "UTC") + 3600 * c(0, 1, NA, 24, 48),
  berlin = as.POSIXct(paste0("2024-", c("03-29", "03-30", "03-31", "04-01", "04-02")), tz = "Europe/Berlin"),
  latin = iconv(c("Bâle", "Genève", "Bâle", NA, "a b?\\'\""), "UTF-8", "latin1"),
  unicode = c("東京", "x\ty", "東京", "Łódź", NA),
  site = factor(c(0.5, 1.5, 0.5, NA, 2.5)), arm = addNA(factor(c("a", NA, "b", "a", "b")))
)
attr(columns, "row.names") <- as.character(c(1e5, 1 / 3, 1e-4, 1234.5, 1e15))
columns$clock <- strptime(c("2024-01-31 23:59:30", NA, rep("2023-12-01 01:02:03", 3)), "%F %T", "UTC")
columns$pair <- cbind(u = c(1, 5, 2, 8, 3), v = c(7, 3, NA, 2, 2))
columns$inner <- data.frame(w = c(2L, 2L, 9L, 1L, 5L))
flat <- do.call(data.frame, c(columns[names(columns) != "inner"], inner.w = list(columns$inner$w)))
is_number <- sapply(flat, function(x) is.numeric(x) || is.logical(x) || inherits(x, "difftime"))
numbers <- data.frame(lapply(flat[is_number], as.numeric), row.names = rownames(columns))
numbers$doses <- as.numeric(as.character(columns$doses))
text <- flat[!is_number & names(flat) != "doses"]
text$berlin <- sub("(..)$", ":\\1", format(text$berlin, "%F %T%z"))
write.csv(numbers, "columns_numbers.csv")
write.csv(data.frame(lapply(text, function(x) enc2utf8(as.character(x)))), "columns_text.csv", row.names = FALSE)
# Compact forms are lost once R has looked at their values.
columns$down <- 9:5
attr(columns, "row.names") <- as.character(c(1e5, 1 / 3, 1e-4, 1234.5, 1e15))
saveRDS(columns, "columns.rds")
saveRDS(columns, "columns_2.rds", version = 2, compress = "bzip2")
saveRDS(columns, "columns_ascii.rds", ascii = TRUE, compress = TRUE)
saveRDS(columns, "columns_hex.rds", ascii = NA, compress = "xz")
writeBin(serialize(columns, NULL, xdr = FALSE), "columns_native.rds")

# One table after an object of every type.
d <- tibble::tibble(x = c(1.5, 2, 7, 3), y = c(4, 1, 0.5, 2))
clutter <- local({
  cycle <- new.env()
  cycle$self <- cycle
  delayedAssign("promise", stop("never"), assign.env = cycle)
  tree <- list(1)
  for (i in 1:1500) tree <- list(tree)
  list(
    fit = lm(y ~ x, d), cycle = cycle, bytes = as.raw(0:255), sum = sum, `if` = `if`,
    compiled = compiler::cmpfun(function(a, b = y ~ x) sapply(a, function(z) switch(z, u = , 2))),
    dots = (function(...) environment())(1, b = 2), code = expression(a + b, NULL),
    pointer = attr(data.table::data.table(a = 1), ".internal.selfref"),
    weak = rlang::new_weakref(cycle), sparse = Matrix::Diagonal(3), roots = c(1i, NA),
    spaces = list(asNamespace("stats"), .BaseNamespaceEnv, as.environment("package:stats"), emptyenv()),
    formula = reformulate(paste0("v", 1:1500), env = globalenv()), tree = tree,
    cube = array(1:8, c(2, 2, 2)), words = matrix(letters[1:4], 2)
  )
})
many <- setNames(as.list(1:1500), paste0("n", 1:1500))
space <- list2env(c(clutter, many, d = list(d)))
everything <- c(names(clutter), names(many), "d")
suppressWarnings({
  save(list = everything, envir = space, file = "clutter_2.RData", version = 2, compress = "xz")
  save(list = everything, envir = space, file = "clutter_ascii.RData", ascii = TRUE, compress = "xz")
  space$long <- 1:2e9
  save(list = c("long", everything), envir = space, file = "clutter.RData", compress = "xz")
})

declared <- data.table::data.table(
  x = c(0.5, 1.5, 2, 9), small = long(c(0, 0, NA, -1), c(7, 3, 0, -2)),
  barcode = long(c(2^22, 2^22, NA, 2^22), c(1, 2, 0, 3)),
  both = labelled(c(1L, -9L, 97L, 96L), na_values = -9L, na_range = c(97, Inf)),
  first = ordered(c("Refused", "low", "high", "low"), c("Refused", "low", "high")),
  middle = ordered(c("no", "don't know", "yes", "no"), c("no", "don't know", "yes")),
  drinks = ordered(c("none", "2", "1", "none"), c("none", "1", "2"))
)
saveRDS(declared, "declared.rds")

unmarked <- data.frame(x = c(1.5, 2, 4), y = c(3, 1, 2.5))
names(unmarked)[1] <- rawToChar(as.raw(c(0x42, 0xe2, 0x6c, 0x65)))
saveRDS(unmarked, "unmarked.rds", version = 2)

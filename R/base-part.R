# A Part owns some fields of the record: only its file may set them. It has a
# function for each verb, which takes the Record as it was and one more
# argument, and returns a list of the fields that change.
#
# admit     Batch with some rows: count it in
# discount  number: lower the weight of all rows so far by this factor
# widen     Map: change the columns
# recentre  double vector: move the columns' centres there
# absorb    Record that was solved on some `columns` of Z: take its results
# merge     Record with the same columns, centres and origin: add its rows
# flip      function: swap failure and success, of which only one has been seen.
#           It gives the coefficients that then say the same
# migrate   number: bring the fields up to date from that format version
part_verbs <- c(
  "admit", "discount", "widen", "recentre", "absorb", "merge", "flip", "migrate"
)

#' Make a Part; the package does not install if it overlooks a verb
#' @param new Function of the Settings, with the `design`, `columns` and `keep`,
#'   that gives the fields of a fit with no rows.
#' @param ... Functions, named by their verbs.
#' @param ignores Character vector, the verbs that change nothing.
#' @param loose Character vector, the fields whose shape changes over a stream.
#' @noRd
new_part <- function(new, ..., ignores, loose = NULL) {
  stopifnot(identical(sort(c(...names(), ignores)), sort(part_verbs)))
  list(new = new, loose = loose, ...)
}

# The `cache` is NULL, or has the `fields`, and perhaps the `state`, that differ
# once the rows since the last refresh have been solved for; and any estimate
# that is `focused`. `open_record()` leaves it out, so any change empties it.

cache_part <- new_part(
  new = function(start) list(cache = NULL),
  ignores = part_verbs
)

#' What a solve has changed
#'
#' Its sums are kept only if it has selected a column outside a working set, or
#' has filled their gaps anew.
#' @param record Record, before it.
#' @param solved Draft, after it.
#' @noRd
cache_of <- function(record, solved) {
  new <- with_last_solved(with_unsearched(solved$record, 0))
  own <- members(record)
  outside <- !is.null(own) && !all(support_of(new) %in% own) ||
    !identical(fills_of(new), fills_of(record))
  same <- mapply(identical, record, new[names(record)])
  changed <- setdiff(names(which(!same)), if (!outside) "working")
  list(fields = new[changed], state = if (outside) solved$state)
}

#' A Draft whose record has a cache
#' @param draft Draft.
#' @param cache List from `cache_of()`.
#' @noRd
with_cache <- function(draft, cache) {
  draft$record$cache <- cache
  draft
}

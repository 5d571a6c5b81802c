#' Merge fits to different rows
#'
#' `adiht_merge()` combines fits to separate rows into one fit to them all. It
#' adds their summaries, pools any raw rows, and solves again. For the gaussian
#' family, the result equals that of a single stream.
#'
#' The fits must have the same family, formula and settings, and no `schedule`.
#' That includes `keep`, `focus`, `groups` and the bounds, the class that is
#' success, the expressions for `weights` and `offset`, and the constants and
#' functions that any expression uses. They may have different subsets. If any
#' has a working set, so has the result.
#'
#' Columns are aligned by name, and factors get the levels of all the fits, with
#' the first fit's baseline. A basis such as `poly()` must be the same in all,
#' which [adiht_shards()] ensures. Rows shared by two fits silently count twice.
#'
#' @param ... Fits from [adiht()], or one list of them. They are not changed.
#' @returns A new fit. Its history is that of each fit in turn, and then a batch
#'   of no rows for the merge.
#' @examples
#' halves <- split(quakes, rep(1:2, 500))
#' adiht_merge(lapply(halves, function(half) adiht(mag ~ ., half)))
#' @export
adiht_merge <- function(...) {
  fit <- merge_fits(gather_fits(...))
  warn_error(fit)
  report_clusters(fit)
}

#' The same, for a list of fits, and with no warning
#' @param fits List.
#' @noRd
merge_fits <- function(fits) {
  records <- lapply(unname(fits), \(fit) draft_of(fit)$record)
  used <- vapply(records, `[[`, 0, "nobs") > 0
  if (!any(used)) {
    return(adiht_copy(fits[[1]]))
  }
  for (k in which(used)) {
    check_mergeable(records[used][[1]], records[[k]], k, fits)
  }
  design <- encoding_of(records[used][[1]])$pool(records[used])
  loss <- loss_of(records[used][[1]])
  classes <- loss$pool_classes(lapply(records[used], `[[`, "classes"))
  plan <- loss$pool(records[used], classes)
  size <- max(unlist(lapply(records[used], working_size)), 0)
  aligned <- function(fit) {
    draft <- align(fit, design, classes, plan)
    storage_of(draft$record)$at_most(draft, size)
  }
  total <- Reduce(
    function(total, fit) add_drafts(total, aligned(fit)),
    fits[used][-1], aligned(fits[used][[1]])
  )
  record <- count_batch(with_pilot(total$record, NULL))
  for (empty in records[!used]) {
    record <- count_dropped(record, empty$dropped, empty$gaps)
  }
  announce_buckets(records[used][[1]], record)
  total$record <- with_fewer_sampled(record, room_for_rows(record)$sampled)
  solved <- release(refreshed(total))
  (conclude(as_fit(total$state), solved, record))
}

#' The fits, whether given one by one or in a list
#' @param ... As for [adiht_merge()].
#' @noRd
gather_fits <- function(...) {
  fits <- list(...)
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) {
    fits <- fits[[1]]
  }
  if (length(fits) == 0) {
    abort("argument", "There are no fits to merge.")
  }
  fits
}

#' Refuse a fit that cannot be added to the first
#' @param first,record Records.
#' @param k Number, the position of `record`.
#' @param fits List of all the fits.
#' @noRd
check_mergeable <- function(first, record, k, fits) {
  refuse <- function(...) abort("merge", "Fit ", k, " ", ...)
  if (!supports(record, "merging")) {
    refuse("follows a `schedule`, and Algorithm 1 has no merge.")
  }
  if (any(vapply(fits[seq_len(k - 1)], identical, NA, fits[[k]]))) {
    refuse("was given twice, so its rows would count twice.")
  }
  differs <- differing_aspects(first, record)
  if (!same_keep(first, record)) {
    differs <- c(differs, "`keep`")
  }
  if (length(differs)) {
    refuse("differs from the first in its ", differs[1], ".")
  }
}

#' The ways in which two records are not of the same model
#' @param first,second Records.
#' @returns Character vector.
#' @noRd
differing_aspects <- function(first, second) {
  aspects <- function(record) {
    own <- encoding_of(record)$aspects(record)
    given <- lapply(record$constraints, \(x) x[order(methods::allNames(x))])
    c(record[c("intercept", "tune", "penalties")], list(
      family = family_aspect(record), weighting = record$control$weighting,
      clusters = if (record$nobs > 0) is_clustered(record),
      sandwich = record$meat, forget = record$control$forget,
      half_life = record$control$half_life %||% Inf,
      "`focus`" = as.list(given$focus),
      "groups or bounds" = given[names(given) != "focus"],
      offset = record$has_offset, "kind of response" = is.null(record$classes),
      "`impute`" = imputes(record), "kind of input" = names(own)
    ), own)
  }
  wanted <- aspects(first)
  same <- mapply(function(a, b) {
    is.null(a) || is.null(b) || same_meaning(a, b)
  }, wanted, aspects(second)[names(wanted)])
  names(which(!same))
}

#' Whether two records keep the same, of the columns and terms that both have
#' @inheritParams differing_aspects
#' @noRd
same_keep <- function(first, second) {
  flags <- lapply(list(first, second), function(record) {
    terms <- encoding_of(record)$owners(record)
    stats::setNames(
      c(record$keep, terms %in% terms[record$keep]),
      c(sprintf("column %s", record$columns), sprintf("term %s", terms))
    )
  })
  all(flags[[1]] == flags[[2]][names(flags[[1]])], na.rm = TRUE)
}

#' A copy of a fit, with the columns of a design
#' @param fit A fit.
#' @param design What its Encoding has pooled.
#' @param classes Character vector or `NULL`, the levels of the response.
#' @param plan Plan or `NULL`.
#' @returns Draft.
#' @noRd
align <- function(fit, design, classes, plan) {
  draft <- draft_of(fit)
  map <- encoding_of(draft$record)$map(draft$record, design)
  if (!is.null(map$mix)) {
    draft <- draft_of(adiht_copy(fit))
    draft <- moved_to(
      draft, draft$record$centre * map$centred[sources(draft$record)]
    )
  }
  draft$record <- reclassed(draft$record, classes)
  if (!identical(plan, plan_of(draft$record))) {
    draft <- reshaped(draft, NULL, plan)
  }
  reshaped(draft, map)
}

#' Add one aligned draft to another
#' @param total,part Drafts, which are used up.
#' @noRd
add_drafts <- function(total, part) {
  alike <- filled_alike(total, part)
  total <- alike[[1]]
  part <- alike[[2]]
  pooled <- moments_part$merge(total$record, part$record)
  centre <- column_centres(replace(total$record, names(pooled), pooled))
  storage <- storage_of(total$record)
  both <- storage$agree(moved_to(total, centre), moved_to(part, centre))
  # Each summary is a quadratic, which can be written about any origin.
  origin <- both[[1]]$record$beta
  records <- lapply(both, function(one) {
    with_origin(one$record, one$state, origin)
  })
  storage$add(revise(records[[1]], "merge", records[[2]]), both[[1]], both[[2]])
}

#' Move a draft's centres, and apply its pending discount, in place
#' @param draft Draft.
#' @param centre Double vector.
#' @noRd
moved_to <- function(draft, centre) {
  accumulate_in_place(draft, FALSE, centre, draft$record$past$origin)
}

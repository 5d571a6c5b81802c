test_that("a part that overlooks a verb is refused", {
  expect_error(new_part(list, ignores = setdiff(part_verbs, "merge")))
  part <- new_part(list, merge = c, ignores = setdiff(part_verbs, "merge"))
  expect_identical(part$merge, c)
})

test_that("each field of the record has one owner", {
  expect_equal(anyDuplicated(names(read_record(adiht(mpg ~ ., mtcars)))), 0)
})

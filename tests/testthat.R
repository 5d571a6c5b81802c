library(testthat)
library(adiht)

test_check("adiht")

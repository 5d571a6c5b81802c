# The full-size runs of the vignette "Bandits and unknown links". They are
# stored in inst/studies/adaptive.rds, each with its call and its settings.
#
#   Rscript bench/adaptive.R [--only=intervals,bias,regret,alarms,index]
#
# bench/store.R has more options.
source("bench/store.R")
provide("glmnet")
library(adiht)

store_studies(
  c("intervals", "bias", "regret", "alarms", "index"), "adaptive.rds"
)

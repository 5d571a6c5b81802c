# Installs adiht, and streams the spam data through it.
source("tools/setup.R")
provide("kernlab")
install_checkout(writable_library())
library(adiht)

data(spam, package = "kernlab")
set.seed(1)
spam <- spam[sample(nrow(spam)), ] # it is stored sorted by class
held_out <- spam[1:1150, ]
training <- spam[-(1:1150), ]
batches <- split(training, ceiling(seq_len(nrow(training)) / 200))

fit <- adiht(type ~ ., batches[[1]], family = binomial())
for (batch in batches[-1]) {
  partial_fit(fit, batch)
}
print(fit, max_terms = 57)

is_spam <- held_out$type == "spam"
loss <- function(p) mean(binomial()$dev.resids(is_spam + 0, p, 1))
cat(sprintf(
  "\nHeld-out loss (mean deviance): %.3f. The intercept alone: %.3f.\n",
  loss(binomial()$linkinv(predict(fit, held_out))),
  loss(rep(mean(training$type == "spam"), nrow(held_out)))
))

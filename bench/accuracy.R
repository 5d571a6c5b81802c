# Accuracy with the default settings. The results stand in docs/accuracy.md.
#
#   Rscript bench/accuracy.R [--replicates=30] [--splits=5] [--peers=3]
#                            [--only=simulated,long,noise,change,real,order,
#                                    rare,large,flights] [--data=spam,ames]
#
# The offline peers are slow, so they get only the first few replicates.
# `--peers=0` leaves out all but cv.glmnet's lasso.
source("bench/common.R")
source("bench/data.R")
source("bench/peers.R")
install_once()
library(adiht)
peers <- if (option("peers", 3) > 0) available_peers()
replicates <- seq_len(option("replicates", 30))

source("bench/accuracy/simulated.R")
source("bench/accuracy/real.R")
source("bench/accuracy/unfriendly.R")

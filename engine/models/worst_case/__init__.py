"""One period, against the worst means, covariances and distribution in a set."""

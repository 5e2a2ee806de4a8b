"""The probability of a void, after Brown et al. (2016)."""

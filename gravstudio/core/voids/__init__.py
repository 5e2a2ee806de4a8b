"""The probability of a void, after Brown et al. (2016).

`posterior.sample_voids` is the way in. It picks the readings (`stations`), fills in the priors
(`priors`), builds the model (`model`, `soil`) and samples it (`sampler`, `proposal`). The
arithmetic of each step is compiled (`kernel`, `cuboid`), in the terms of `coordinates`. What the
samples say is worked out in `diagnostics` and `maps`.
"""

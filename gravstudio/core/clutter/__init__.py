"""The gravity of random ground, after Ridley (2019) and Brown et al. (2016)."""

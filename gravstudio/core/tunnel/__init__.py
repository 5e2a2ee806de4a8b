"""Finding tunnels along profiles, after Ridley (2019), and knowing which can be found."""

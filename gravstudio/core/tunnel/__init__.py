"""Finding tunnels along profiles, after Ridley (2019), and knowing which can be found.

`scan.scan_for_tunnels` prepares a `line`, whitens it by its `background`, tries `templates` on it
in a `search`, takes tunnels from that by `selection`, and reports them as `candidates`. `mapping`
filters a whole grid. `detectability` counts what a `detector` finds on simulated lines.
"""

"""The search itself, on plain arrays: spaces, graphs, walks, agents and meta-clusters."""

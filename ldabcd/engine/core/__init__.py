"""What every search builds on: spaces, distances, graphs, walks and cluster quality."""

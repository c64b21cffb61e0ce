"""From a file to a prepared matrix: reading, column roles, scaling, samples."""

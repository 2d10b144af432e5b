"""From a file as people have it to arrays. Knows nothing of scenarios."""

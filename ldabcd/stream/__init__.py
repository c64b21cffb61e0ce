"""Tables larger than memory: an even sample is searched, and then all rows are assigned part by part."""

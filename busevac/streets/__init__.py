"""Street networks: download, read, keep, close and route."""

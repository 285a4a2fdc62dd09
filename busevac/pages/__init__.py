"""One screen a file. A page arranges widgets and computes nothing."""

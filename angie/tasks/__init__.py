"""What the command line, the Python interface and the workflow's rules call."""

"""`bcsim fleet`: a task for each trace and configuration, kept when done, then merged."""

"""`bcsim report` and `bcsim plot`: results to studies, studies to findings and figures."""

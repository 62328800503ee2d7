class BcsimError(Exception):
    """Bad usage or input. The message names the place, the cause and the remedy."""

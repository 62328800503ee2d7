"""Runs the bcsim program and reads its results.

The names in `__all__` are the public API. Modules that start with an underscore are private.
"""

from bcsim._api import Result, advise, curve, load, plan, run, verify
from bcsim._errors import BcsimError

__all__ = ["BcsimError", "Result", "advise", "curve", "load", "plan", "run", "verify"]

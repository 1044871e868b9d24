"""Run lansim's simulations of queues, token rings, Ethernets and bridges, and read what they give.

>>> import lansim
>>> results = lansim.run("campus.toml", set={"run.frames": 10_000})
>>> table = lansim.sweep("campus.toml", {"network.*.stations": [10, 50]})
"""

from importlib.metadata import version

from lansim._api import explore, read_log, run, sweep
from lansim._binary import LansimError, LansimWarning

__all__ = ["LansimError", "LansimWarning", "explore", "read_log", "run", "sweep"]
__version__ = version("lansim")

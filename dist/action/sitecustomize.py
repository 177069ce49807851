"""Starts the module of PyGuard's that is beside it, and steps aside.

Python runs it from PYTHONPATH or through a .pth file. Even Python 2 must be able to read it.
"""

import os
import sys

here = os.path.dirname(os.path.abspath(__file__))
for name in ("pyguard_observer", "pyguard_hold"):
    file = os.path.join(here, name + ".py")
    if sys.version_info >= (3, 6) and name not in sys.modules and os.path.exists(file):
        try:
            # Code without a file of its own is left out of the project's coverage.
            module = sys.modules[name] = type(sys)(name)
            vars(module)["FOLDER"] = here
            with open(file, "rb") as source:
                exec(compile(source.read(), "<" + name + ">", "exec"), vars(module))
            module.start()
        except Exception:
            # This Python belongs to the job, and goes on without PyGuard.
            pass
if __name__ == "sitecustomize":
    sys.path[:] = [folder for folder in sys.path if os.path.abspath(folder) != here]

# A .pth file may have started coverage already. Its report would count this file, and later fail to find it.
for collector in getattr(getattr(sys.modules.get("coverage.collector"), "Collector", None), "_collectors", []):
    getattr(collector, "data", {}).pop(os.path.realpath(__file__), None)

if __name__ == "sitecustomize":
    # The project or the system may have a sitecustomize of its own. If there is none, Python ignores the ImportError.
    this_module = sys.modules.pop("sitecustomize")
    __import__("sitecustomize")

"""Starts PyGuard's observer in a Python that has this folder on PYTHONPATH, and then steps out of the way.

Any Python of the test command loads this file, so even Python 2 must be able to read it. In a trial, a .pth file runs
it too.
"""

import os
import sys

here = os.path.dirname(os.path.abspath(__file__))
if sys.version_info >= (3, 6) and "pyguard_observer" not in sys.modules:
    # Code without a file of its own is left out of the project's coverage.
    observer = sys.modules["pyguard_observer"] = type(sys)("pyguard_observer")
    vars(observer)["FOLDER"] = here
    with open(os.path.join(here, "pyguard_observer.py"), "rb") as source:
        exec(compile(source.read(), "<pyguard_observer>", "exec"), vars(observer))
    observer.start()
if __name__ == "sitecustomize":
    sys.path[:] = [folder for folder in sys.path if os.path.abspath(folder) != here]

# A .pth file may have started coverage already. Its report would count this file, and later fail to find it.
for collector in getattr(getattr(sys.modules.get("coverage.collector"), "Collector", None), "_collectors", []):
    getattr(collector, "data", {}).pop(os.path.realpath(__file__), None)

if __name__ == "sitecustomize":
    # The project or the system may have a sitecustomize of its own. If there is none, Python ignores the ImportError.
    this_module = sys.modules.pop("sitecustomize")
    __import__("sitecustomize")

import pathlib
import runpy

import pytest

uses_in = runpy.run_path(str(pathlib.Path(__file__).parents[2] / "src/repair/python/uses.py"))["uses_in"]

REMOVED = {"kind": "name-removed", "name": "lib.image.FAST"}
MEMBER = {"kind": "name-removed", "name": "lib.Draw.size", "isMember": True}
PARAMETER = {"kind": "parameter-removed", "name": "proxies", "of": "Client"}


@pytest.mark.parametrize(
    ("change", "source", "lines"),
    [
        (REMOVED, "import lib.image\nlib.image.FAST\nlib.image.FASTER", [2]),
        (REMOVED, "from lib import image as im\nim.FAST.value\n'im.FAST'  # im.FAST", [2]),
        (REMOVED, "from lib.image import FAST\nprint(FAST)", [1, 2]),
        (REMOVED, "from other import image\nimage.FAST", []),
        (REMOVED, "from lib import image\ndef draw(image): image.FAST", []),
        (REMOVED, "from .lib import image\nimage.FAST", []),
        (REMOVED, "import lib.image\nprint lib.image.FAST", []),
        ({**REMOVED, "kind": "name-moved"}, "from lib.image import FAST\nprint(FAST)", [1]),
        (REMOVED, "try:\n  from lib.image import FAST\nexcept ImportError:\n  FAST = 1", []),
        (REMOVED, "from lib import image\nif hasattr(image, 'FAST'):\n  image.FAST", []),
        (MEMBER, "import lib\nlib.make().size()", [2]),
        (MEMBER, "import os\nos.make().size()", []),
        (MEMBER, "import lib\nclass Own:\n  def size(self): return self.size", []),
        ({**MEMBER, "name": "lib.Frame.append"}, "import lib\nitems.append(1)", []),
        (PARAMETER, "import lib\nlib.Client(proxies=1)\nlib.Client(proxy=1)\nClient(proxies=1)", [2]),
    ],
)
def test_only_the_lines_that_surely_use_a_changed_name_are_listed(change, source, lines):
    assert [line for line, _ in uses_in(source, {"changes": [change], "modules": ["lib"]})] == lines

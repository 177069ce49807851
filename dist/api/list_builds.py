"""Prints every build of some packages as JSON. It runs in conda's own Python, and gets its question as an argument."""

import importlib
import json
import sys


def main() -> None:
    question = json.loads(sys.argv[1])
    context = importlib.import_module("conda.base.context").context
    # Only this reads the user's settings, such as the address of a mirror.
    context.__init__()
    query = importlib.import_module("conda.api").SubdirData.query_all
    records = [record for name in question["names"] for record in query(name, question["channels"], context.subdirs)]
    json.dump([record.dump() for record in records], sys.stdout, default=str)


main()

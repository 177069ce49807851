from pkg_resources import parse_version
from setuptools import setup

setup(name="slugs", version=str(parse_version("1.0")), py_modules=["slugs"])

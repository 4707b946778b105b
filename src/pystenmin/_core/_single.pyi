# Written by tools/make_stubs.py from signatures/*.pyf.
# ruff: noqa
# fmt: off
from ._double import *

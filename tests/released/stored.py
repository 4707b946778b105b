"""Opening the pickles that releases wrote, all of them under NumPy 2."""

import pickle
import pickletools
from pathlib import Path

import numpy as np


class _Unpickler(pickle.Unpickler):
    """NumPy knows the name numpy._core only from 1.26.1 on. Our own names are left as stored."""

    def find_class(self, module, name):
        if np.lib.NumpyVersion(np.__version__) < "1.26.1":
            module = module.replace("numpy._core", "numpy.core")
        return super().find_class(module, name)


def load(name):
    with open(Path(__file__).parent / name, "rb") as file:
        return _Unpickler(file).load()


def our_modules(objects):
    """The modules of pystenmin that a new pickle of these would name."""
    operations = pickletools.genops(pickle.dumps(objects, protocol=2))
    modules = {text.split()[0] for code, text, _ in operations if code.name == "GLOBAL"}
    return {module for module in modules if module.startswith("pystenmin")}

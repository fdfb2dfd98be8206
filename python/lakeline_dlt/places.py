"""Finds the line of the user's code that is to blame for something."""

import os
import sys
import sysconfig
import traceback
from functools import cache
from types import FrameType
from typing import TypedDict

import pyspark


class Place(TypedDict):
    file: str
    line: int


# The process starts in the pipeline's folder.
FOLDER = os.getcwd()
CLIENT = os.path.dirname(pyspark.__file__) + os.sep
OWN = os.path.dirname(__file__) + os.sep
LIBRARIES = (CLIENT, OWN, *(sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib", "platlib")), "<")


@cache
def name_of(path: str) -> str | None:
    """Returns a file's path from the pipeline's folder, or None if it belongs to a library."""
    return None if path.startswith(LIBRARIES) else os.path.relpath(path, FOLDER).replace(os.sep, "/")


def here() -> Place | None:
    frame: FrameType | None = sys._getframe()
    while frame:
        if file := name_of(frame.f_code.co_filename):
            return {"file": file, "line": frame.f_lineno}
        frame = frame.f_back
    return None


def place_of(error: BaseException) -> Place | None:
    # Lakeline's check of a DataFrame knows the line that built it, which may be far from the one that asked.
    if told := getattr(error, "place", None):
        return {"file": told["file"], "line": told["line"]}
    if isinstance(error, SyntaxError) and error.filename and (file := name_of(error.filename)):
        return {"file": file, "line": error.lineno or 1}
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if file := name_of(frame.f_code.co_filename):
            return {"file": file, "line": line}
    return None


def called_method() -> str:
    """Returns the name of the PySpark method that the user's code is calling."""
    name = ""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if name_of(frame.f_code.co_filename):
            break
        if frame.f_code.co_filename.startswith(CLIENT):
            name = frame.f_code.co_name
    return name

"""Collects mistakes, so that one of them does not hide the others."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NoReturn

from .places import Place, here, place_of


class Abandoned(BaseException):
    """Stops the user's code after a problem has been noted. `except Exception` must not let that code carry on."""


@dataclass
class Attempt:
    """An attempt runs one statement of a pipeline's file, or one dataset's function."""

    file: str
    subject: str
    place: Place
    failed: bool = False


found: list[dict[str, Any]] = []
attempts: list[Attempt] = []
# A statement that failed would have defined these names. Their absence is no further mistake.
lost_names: set[str] = set()


def note(severity: str, message: str, place: Place | None = None, names_subject: bool = False) -> None:
    current = attempts[-1]
    current.failed |= severity == "error"
    text = f"{current.subject}: {message}" if current.subject and not names_subject else message
    found.append(
        {"severity": severity, "message": text, "place": place or here() or current.place, "file": current.file}
    )


def warn(message: str) -> None:
    note("warning", message)


def refuse(message: str) -> NoReturn:
    note("error", message)
    raise Abandoned


def described(error: BaseException) -> str:
    text = error.msg if isinstance(error, SyntaxError) else " ".join(str(error).split())
    if isinstance(error, ModuleNotFoundError):
        text += "; put it in the pipeline's folder, or activate an environment that has both it and pyspark-client"
    return re.sub(r": $", "", f"{type(error).__name__}: {text[:1000]}")


@contextmanager
def attempt(file: str, subject: str, place: Place) -> Iterator[Attempt]:
    attempts.append(Attempt(file, subject, place))
    try:
        yield attempts[-1]
    except Abandoned:
        attempts[-1].failed = True
    except (Exception, SystemExit) as error:
        attempts[-1].failed = True
        if not (isinstance(error, NameError) and error.name in lost_names):
            note("error", described(error), place_of(error) or place)
    finally:
        attempts.pop()

"""Provides the parts of `dbutils` that a definition can use."""

from typing import Any, NoReturn

from . import problems


class Utility:
    """Whatever a utility does not define is refused by name."""

    def __init__(self, name: str, way_out: str = "put the value in the configuration") -> None:
        self._name = name
        self._way_out = way_out

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        problems.refuse(f"{self._name}.{name} is not supported; {self._way_out}")


class Reference(str):
    """This is how Databricks' own settings name a secret. Anything computed from it would be computed from the name."""

    def _refuse(self, *_args: Any, **_options: Any) -> NoReturn:
        name = self.removeprefix("{{secrets/").removesuffix("}}")
        problems.refuse(
            f"the code computes with the secret {name}, which it never sees; "
            f"if that need not be secret, set the configuration value lakeline.secrets.{name.replace('/', '.')} to it"
        )

    encode = lower = upper = replace = split = partition = __getitem__ = __int__ = _refuse


class Secrets(Utility):
    def __init__(self, spark: Any) -> None:
        super().__init__("dbutils.secrets", "use get()")
        self._spark = spark

    def get(self, scope: str, key: str) -> str:
        """Scopes also hold hosts and paths, for which the configuration can stand in."""
        value: str | None = self._spark.conf.get(f"lakeline.secrets.{scope}.{key}", None)
        return Reference(f"{{{{secrets/{scope}/{key}}}}}") if value is None else value


class Widgets(Utility):
    """A widget's value is the configuration value of its name."""

    def __init__(self, spark: Any) -> None:
        super().__init__("dbutils.widgets")
        self._spark = spark
        self._defaults: dict[str, str] = {}

    def text(self, name: str, defaultValue: str = "", *_args: Any, **_options: Any) -> None:
        self._defaults[name] = defaultValue

    dropdown = combobox = multiselect = text

    def get(self, name: str) -> Any:
        return self._spark.conf.get(name, *([self._defaults[name]] if name in self._defaults else []))

    def removeAll(self) -> None:
        self._defaults.clear()


class Library(Utility):
    def restartPython(self) -> None:
        pass


class DBUtils(Utility):
    def __init__(self, spark: Any) -> None:
        super().__init__("dbutils")
        self.secrets = Secrets(spark)
        self.widgets = Widgets(spark)
        self.library = Library("dbutils.library", "install the library in the active environment")
        self.fs = Utility("dbutils.fs", "read the folder with a glob, or list its parts in the configuration")
        self.notebook = Utility("dbutils.notebook", "import a module, and put values in the configuration")

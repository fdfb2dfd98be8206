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


class Secrets(Utility):
    def get(self, scope: str, key: str) -> str:
        """Gives the reference that Databricks' own settings use for a secret. The secret is read only in an update."""
        return f"{{{{secrets/{scope}/{key}}}}}"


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
        self.secrets = Secrets("dbutils.secrets", "use get()")
        self.widgets = Widgets(spark)
        self.library = Library("dbutils.library", "install the library in the active environment")
        self.fs = Utility("dbutils.fs", "read the folder with a glob, or list its parts in the configuration")
        self.notebook = Utility("dbutils.notebook", "import a module, and put values in the configuration")

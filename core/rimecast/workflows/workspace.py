"""Where the data is kept, and who is working on it."""

import getpass
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self

from platformdirs import user_data_path

from rimecast.errors import RimecastError

if TYPE_CHECKING:
    from rimecast.store import Store


@dataclass(frozen=True)
class User:
    name: str
    role: Literal["analyst", "viewer"] = "analyst"
    anonymous: bool = False


@dataclass(frozen=True)
class Workspace:
    store: "Store"
    user: User

    @classmethod
    def open(cls, home: Path | None = None, user: User | None = None) -> Self:
        """Open `home`, else RIMECAST_HOME, else the user's data folder, and create it if it is new."""
        from rimecast.store import Store

        return cls(Store(home_folder(home)), user or local_user())

    @property
    def home(self) -> Path:
        return self.store.home

    def require_analyst(self) -> None:
        if self.user.role != "analyst":
            raise RimecastError("You can look at the data but not change it.", "Ask an analyst to make this change.")

    def close(self) -> None:
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def home_folder(home: Path | None = None) -> Path:
    folder = Path(home or os.environ.get("RIMECAST_HOME") or user_data_path("rimecast", appauthor=False))
    return folder.expanduser().resolve()


def local_user() -> User:
    try:
        return User(getpass.getuser())
    except (KeyError, OSError, ImportError):  # a container's user may have no name
        return User("analyst")

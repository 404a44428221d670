"""A manuscript's own files, in a folder or an archive. Nothing outside them is ever read."""

import gzip
import io
import lzma
import os
import posixpath
import re
import tarfile
import zipfile
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

from symbolic.errors import InputError
from symbolic.manuscript.unread import Unread
from symbolic.read.files import decoded, read_bytes

MAX_FILE_MEGABYTES = 2
MAX_MEGABYTES_WITH_PICTURES = 100  # For a notebook, a Word file or an archive.
MAX_UNPACKED_MEGABYTES = 200
MAX_FILES = 5000

WITH_PICTURES = (".ipynb", ".docx")
_ARCHIVE_FAULTS = (
    *(OSError, EOFError, ValueError, RuntimeError),
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
)


def suffix_of(name: str) -> str:
    return posixpath.splitext(name)[1].lower()


def _most_megabytes(name: str) -> int:
    return MAX_MEGABYTES_WITH_PICTURES if suffix_of(name) in WITH_PICTURES else MAX_FILE_MEGABYTES


class Folder(ABC):
    """Files by their names, which are paths from the folder's top, written with slashes."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @abstractmethod
    def names(self, is_deep: bool = True) -> list[str]:
        """List the files that are not hidden. Those in subfolders may be left out unless deep."""

    @abstractmethod
    def has(self, name: str) -> bool: ...

    @abstractmethod
    def data(self, name: str) -> bytes: ...

    def text(self, name: str) -> str:
        # The readers use these two control characters as marks of their own.
        return decoded(self.data(name), self.path / name).replace("\x01", " ").replace("\f", " ")

    def find(self, written: str, bases: list[str], suffix: str = "") -> str:
        """Return the name of a file that the manuscript refers to, or raise Unread with why not.

        It is sought from each subfolder in `bases`, first with the `suffix` and then without.
        """
        path = written.strip().strip('"')
        names = [
            posixpath.normpath(posixpath.join(base, path + ending))
            for base in bases
            for ending in (suffix, "")
        ]
        inside = [name for name in names if not _leads_out(name)]
        for name in inside:
            if self.has(name):
                return name
        if not inside:
            raise Unread(f"{path} is outside the manuscript's folder; give a folder that has both")
        raise Unread(f"{path} is not among the manuscript's files; add it")


class DiskFolder(Folder):
    """A folder on disk. The file that the user `named` is read even if it is a link."""

    def __init__(self, path: Path, named: str | None = None) -> None:
        super().__init__(path)
        self._named = named

    def names(self, is_deep: bool = True) -> list[str]:
        found: list[str] = []
        for folder, subfolders, files in os.walk(self.path):
            subfolders[:] = [name for name in subfolders if is_deep and not _is_hidden(name)]
            found += [Path(folder, name).relative_to(self.path).as_posix() for name in files]
            if is_deep and len(found) > MAX_FILES:
                raise _too_many(self.path)
        return sorted(name for name in found if not _is_hidden(name) and self._is_own(name))

    def has(self, name: str) -> bool:
        if os.path.isfile(self.path / name) and not self._is_own(name):
            raise Unread(f"{name} is a link that leaves the manuscript's folder; copy the file in")
        return os.path.isfile(self.path / name)

    def data(self, name: str) -> bytes:
        return read_bytes(self.path / name, _most_megabytes(name))

    def _is_own(self, name: str) -> bool:
        real = Path(os.path.realpath(self.path / name))
        is_inside = real.is_relative_to(os.path.realpath(self.path))
        return name == self._named or (is_inside and os.path.isfile(real))


class Archive(Folder):
    """A .zip, a .tar that may be compressed, or one gzipped file, unpacked in memory."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        try:
            members = dict(self._members(read_bytes(path, MAX_MEGABYTES_WITH_PICTURES)))
        except InputError:
            raise
        except _ARCHIVE_FAULTS:
            raise InputError(
                f"{path} is a damaged or encrypted archive; unpack it, and give the folder"
            ) from None
        files = {
            posixpath.normpath(name.replace("\\", "/")): data for name, data in members.items()
        }
        files = {n: data for n, data in files.items() if not (_leads_out(n) or _is_hidden(n))}
        # An archive of a folder has that folder's name before every file's.
        top = posixpath.commonpath([posixpath.dirname(name) for name in files] or [""])
        self._files = {name[len(top) :].lstrip("/"): data for name, data in files.items()}

    def names(self, is_deep: bool = True) -> list[str]:
        return sorted(self._files)

    def has(self, name: str) -> bool:
        return name in self._files

    def data(self, name: str) -> bytes:
        if len(self._files[name]) > (most := _most_megabytes(name)) * 10**6:
            raise InputError(f"{name} in {self.path} is past the limit of {most} MB; split it")
        return self._files[name]

    def _members(self, data: bytes) -> Iterator[tuple[str, bytes]]:
        """Yield the name and content of each plain file. Links are left out."""
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                entries = archive.infolist()
                self._check(len(entries), sum(entry.file_size for entry in entries))
                for entry in entries:
                    is_link = entry.external_attr >> 28 == 0o12
                    if not (entry.is_dir() or is_link):
                        with archive.open(entry) as file:
                            yield entry.filename, file.read(entry.file_size)
            return
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_UNPACKED_MEGABYTES * 10**6 + 1)
            self._check(1, len(data))
            if data[257:262] != b"ustar":  # arXiv sends a paper of one file so.
                name = re.sub(r"(?i)(?:\.tar)?\.t?gz$", "", self.path.name)
                yield name if re.search(r"\.[A-Za-z]+$", name) else f"{name}.tex", data
                return
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            size = 0
            for count, member in enumerate(tar, 1):
                size += member.size
                self._check(count, size)
                if member.isfile() and (content := tar.extractfile(member)):
                    yield member.name, content.read()

    def _check(self, files: int, size: int) -> None:
        if files > MAX_FILES:
            raise _too_many(self.path)
        if size > MAX_UNPACKED_MEGABYTES * 10**6:
            raise InputError(
                f"{self.path} unpacks past the limit of {MAX_UNPACKED_MEGABYTES} MB; "
                "leave out its pictures"
            )


def _leads_out(name: str) -> bool:
    return bool(re.match(r"\.\.(?:/|$)|[/~]|[A-Za-z]:", name)) or "\\" in name


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) for part in name.split("/"))


def _too_many(path: Path) -> InputError:
    return InputError(f"{path} is past the limit of {MAX_FILES} files; give the main file")

"""Finished runs, a line of JSON each, so that an interrupted study goes on where it stopped."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path

from pydantic import TypeAdapter

from deadband.kernel.errors import InputError
from deadband.sims.study.plan import Run
from deadband.sims.study.worker import Record

_HEADING = b'{"deadband_content": "study checkpoint"}'


class Checkpoint:
    """A line is found by a hash of all the run's inputs, so one from other inputs is never taken for it."""

    def __init__(self, path: Path | None, fingerprint: str) -> None:
        self._path, self._fingerprint = path, fingerprint
        self._records: dict[str, Record] = {}
        try:
            if path and path.exists():
                self._read(path)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from None

    def find(self, run: Run) -> Record | None:
        return self._records.get(self._key(run))

    def keep(self, run: Run, record: Record) -> None:
        """A crash is not kept, since a second try may go better."""
        if self._path is None or record.status == "crashed":
            return
        line = json.dumps([self._key(run), asdict(record)]).encode()
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                # The line end comes first, to close a line that a kill cut short.
                file.write((b"" if file.tell() else _HEADING) + b"\n" + line)
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror or error}") from None

    def _read(self, path: Path) -> None:
        reader = TypeAdapter(tuple[str, Record])
        with path.open("rb") as file:
            if file.read(len(_HEADING)) not in (_HEADING, b""):
                raise InputError(f"{path} is not a study's checkpoint; move it, or name another")
            for line in file:
                try:
                    key, record = reader.validate_json(line)
                except ValueError:
                    continue  # cut short; that run is flown again
                self._records[key] = record

    def _key(self, run: Run) -> str:
        return hashlib.sha256(
            f"{self._fingerprint} {run.seed} {run.settings!r} {run.basis!r}".encode()
        ).hexdigest()[:32]

"""Sends many cases in requests of a moderate size, leaving out those that the market has."""

import hashlib
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from cli.output import progress
from cli.remote import Answer, Remote, faults_in
from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from formats.cases.archive import MAX_ZIP_BYTES, archive_from_bytes, open_archive, read_limited
from formats.rentals.bundles import BundledCase, bundle_in, zip_of
from formats.rentals.members import case_paths
from formats.tables import file_bytes

_BYTES_A_REQUEST = 48_000_000
_CASES_A_REQUEST = 300
# Well within a token's life.
_SIGN_IN_SECONDS = 120
_UNDELIVERED = "query ($all: [String!]!) { undeliveredMarketCases(sha256s: $all) }"
_UPLOAD = """mutation ($name: String!, $part: Upload, $reason: String) {
  %s(input: { file: { name: $name, upload: $part }, reason: $reason }) {
    %s errors { message } fileWarnings { message }
  }
}"""

_File = tuple[str, bytes]


class Courier:
    """A case that is refused goes in `faults`, and does not hold up the others."""

    def __init__(self, market: Remote, client: tuple[str, str], reason: str | None) -> None:
        self._market, self._client, self._reason = market, client, reason
        self._signed_in_at: float | None = None
        self._added = self._set_aside = self._known = 0
        self.faults: list[str] = []

    def summary(self) -> str:
        return (
            f"Cases delivered: {self._added:,}, of which set aside: {self._set_aside:,}. "
            f"Delivered before: {self._known:,}."
        )

    def send_seconds(self, path: Path) -> None:
        answer = self._upload(
            "uploadCaseSeconds", "changedTradingPeriods", (path.name, file_bytes(path))
        )
        done = _data(answer)["uploadCaseSeconds"]
        progress(f"{path.name}: new seconds for {done['changedTradingPeriods']:,} trading periods.")

    def send_cases(self, given: Sequence[Path]) -> None:
        paths = [path for each in given for path in case_paths(each)]
        batch, size = list[_File](), 0
        for number, path in enumerate(paths, 1):
            for name, content in self._cases_at(path):
                if batch and (
                    size + len(content) > _BYTES_A_REQUEST or len(batch) == _CASES_A_REQUEST
                ):
                    self._send_new(batch)
                    progress(f"File {number:,} of {len(paths):,}. {self.summary()}")
                    batch, size = [], 0
                batch.append((name, content))
                size += len(content)
        if batch:
            self._send_new(batch)

    def _cases_at(self, path: Path) -> Iterator[_File]:
        try:
            content = None if path.is_dir() else read_limited(path, MAX_ZIP_BYTES)
            archive = (
                open_archive(path) if content is None else archive_from_bytes(content, path.name)
            )
            if bundle := bundle_in(archive):
                for name in bundle.ignored:
                    progress(f"{archive.name}: {name} is part of no case, and is ignored.")
                yield from ((case.name, case.content()) for case in bundle.cases)
            elif content is None:
                name = f"{archive.name}.zip"
                yield name, BundledCase(name, None, archive.members).content()
            else:
                yield archive.name, content
        except Refusal as refused:
            self.faults += (fault.message for fault in refused.faults)

    def _send_new(self, batch: Iterable[_File]) -> None:
        files = [(hashlib.sha256(file[1]).hexdigest(), file) for file in batch]
        by_digest = dict(files)
        (answer,) = self._signed_in().answers(_UNDELIVERED, {"all": list(by_digest)})
        new = [by_digest[digest] for digest in _data(answer)["undeliveredMarketCases"]]
        self._known += len(files) - len(new)
        if new:
            self._send(new)

    def _send(self, files: Sequence[_File]) -> None:
        # Each in a folder of its own, since two can share a name.
        bundle = zip_of((f"{at:04}/{_zip_name(name)}", own) for at, (name, own) in enumerate(files))
        answer = self._upload("uploadMarketCases", "added setAside known", ("cases.zip", bundle))
        faults = faults_in(answer)
        if faults and not answer.get("errors"):
            named = [file for file in files if any(file[0] in fault for fault in faults)]
            if named:
                self.faults += faults
                if rest := [file for file in files if file not in named]:
                    self._send(rest)
                return
        done = _data(answer)["uploadMarketCases"]
        self._added += done["added"]
        self._set_aside += done["setAside"]
        self._known += done["known"]

    def _upload(self, mutation: str, fields: str, file: _File) -> Answer:
        variables = {"name": file[0], "reason": self._reason}
        answer = self._signed_in().upload(_UPLOAD % (mutation, fields), variables, file[1])
        for warning in ((answer.get("data") or {}).get(mutation) or {}).get("fileWarnings") or ():
            progress(f"Warning: {warning['message']}")
        return answer

    def _signed_in(self) -> Remote:
        now = time.monotonic()
        if self._signed_in_at is None or now - self._signed_in_at > _SIGN_IN_SECONDS:
            self._market.sign_in(*self._client)
            self._signed_in_at = now
        return self._market


def _zip_name(name: str) -> str:
    return name if name.upper().endswith(".ZIP") else f"{name}.zip"


def _data(answer: Answer) -> Mapping[str, Any]:
    if faults := faults_in(answer):
        raise refusal(ErrorCode.REFUSED, "\n".join(faults))
    return dict(answer["data"])

"""One file from a server that may throttle, drop or change it. What arrived stays for the next attempt or run."""

import hashlib
import time
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
import urllib3

from ituatmos.catalog import cache
from ituatmos.core.errors import DownloadError
from ituatmos.core.progress import note

LONGEST_WAIT_SECONDS = 300
_ATTEMPTS = 3
_MOST_WAITS = 10
_PAUSE_SECONDS = 0.5
_TIMEOUT_SECONDS = (4, 30)


class HostUnreachableError(DownloadError):
    """No connection could be made, so the host's other addresses need not be tried."""


class _PassingError(DownloadError):
    """A fault that another attempt may not meet."""


class _ThrottledError(DownloadError):
    def __init__(self, message: str, seconds: float) -> None:
        super().__init__(message)
        self.seconds = seconds


class Transfer:
    def __init__(self, session: requests.Session, address: str, digest: str | None, kept: Path, limit: int) -> None:
        self._session, self._address, self._digest, self._limit = session, address, digest, limit
        self._name = urlsplit(address).path.rpartition("/")[2]
        self.path = kept / (digest or hashlib.sha256(address.encode()).hexdigest())
        self._validator = self.path.with_suffix(".validator")

    def _size(self) -> int:
        return self.path.stat().st_size if self.path.exists() else 0

    def discard(self) -> None:
        for path in (self.path, self._validator):
            path.unlink(missing_ok=True)

    def complete(self, bar: Any) -> None:
        """An attempt that gets further than any before it is not counted, nor is one that was told to wait."""
        if self._digest and self._size() and cache.sha256(self.path) == self._digest:
            bar.update(self._size())
            return
        failures, waits, furthest, start = 0, 0, self._size(), bar.n
        while True:
            try:
                self._attempt(bar, start)
                return
            except _ThrottledError as error:
                if error.seconds > LONGEST_WAIT_SECONDS or (waits := waits + 1) > _MOST_WAITS:
                    raise DownloadError(
                        f"{error}, and asks for a wait of {error.seconds:.0f} s. At most {_MOST_WAITS} waits of "
                        f"{LONGEST_WAIT_SECONDS} s are made. Run again later: what has arrived is kept"
                    ) from None
                note(f"{error}. Waiting {error.seconds:.0f} s, as the server asks.")
                time.sleep(error.seconds)
            except (_PassingError, HostUnreachableError):
                failures, furthest = (0, self._size()) if self._size() > furthest else (failures + 1, furthest)
                if failures == _ATTEMPTS:
                    raise
                time.sleep(_PAUSE_SECONDS * failures)

    def _attempt(self, bar: Any, start: int) -> None:
        validator = self._validator.read_text(encoding="utf-8") if self._validator.exists() else ""
        # Without a validator or a checksum, nothing would show that the file changed between the two halves.
        have = self._size() if validator or self._digest else 0
        headers = {"Range": f"bytes={have}-"} | ({"If-Range": validator} if validator else {}) if have else {}
        try:
            with self._session.get(self._address, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS) as response:
                self._check_status(response)
                self._receive(response, have, bar, start)
        except requests.RequestException as error:
            raise self._explained(error) from None
        with self.path.open("rb") as file:
            is_page = file.read(200).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
        if is_page:
            self.discard()
            raise DownloadError(f"the server sent an HTML page in place of {self._name}")
        if self._digest and (found := cache.sha256(self.path)) != self._digest:
            self.discard()
            raise _PassingError(f"the SHA-256 checksum of {self._name} is {found}, expected {self._digest}")

    def _check_status(self, response: requests.Response) -> None:
        if response.ok:
            return
        status, message = response.status_code, f"HTTP {response.status_code} for {self._name}"
        if status in (429, 503) and (told := response.headers.get("Retry-After")):
            try:
                raise _ThrottledError(message, urllib3.Retry().parse_retry_after(told))
            except urllib3.exceptions.InvalidHeader:
                pass
        if status == 416:
            self.discard()
        raise (_PassingError if status >= 500 or status in (416, 429) else DownloadError)(message)

    def _receive(self, response: requests.Response, have: int, bar: Any, start: int) -> None:
        headers, resumed = response.headers, response.status_code == 206
        tag = headers.get("ETag", "W/")
        validator = headers.get("Last-Modified", "") if tag.startswith("W/") else tag
        if resumed:
            earlier = self._validator.read_text(encoding="utf-8") if self._validator.exists() else validator
            if not headers.get("Content-Range", "").startswith(f"bytes {have}-") or validator not in ("", earlier):
                self.discard()
                raise _PassingError(f"the server sent another part of {self._name} than was asked for")
        size = have if resumed else 0
        if length := headers.get("Content-Length", ""):
            bar.total = max(bar.total or 0, start + size + int(length) if length.isdigit() else 0)
        bar.n = start + size
        with self.path.open("ab" if resumed else "wb") as file:
            if not resumed:
                self._validator.write_text(validator, encoding="utf-8")
            for chunk in response.iter_content(2**12):
                size += file.write(chunk)
                bar.update(len(chunk))
                if size > self._limit:
                    break
        if size > self._limit:
            self.discard()
            raise DownloadError(f"the response runs past the limit of {self._limit:,} bytes")
        if resumed and (total := headers["Content-Range"].rpartition("/")[2]).isdigit() and size < int(total):
            raise _PassingError(f"the server sent only a part of the rest of {self._name}")

    def _explained(self, error: requests.RequestException) -> DownloadError:
        host = urlsplit(self._address).hostname
        if isinstance(error, requests.exceptions.ProxyError):
            return HostUnreachableError(f"the proxy did not connect to {host}. Check HTTPS_PROXY and NO_PROXY")
        if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE" in str(error).upper():
            return DownloadError(
                f"the certificate of {host} could not be verified. If your organisation inspects traffic, "
                "set REQUESTS_CA_BUNDLE to the file with its certificates"
            )
        if error.args and isinstance(error.args[0], urllib3.exceptions.MaxRetryError):
            return HostUnreachableError(f"no connection to {host} ({type(error.args[0].reason).__name__})")
        return _PassingError(f"the transfer of {self._name} broke off ({type(error).__name__})")

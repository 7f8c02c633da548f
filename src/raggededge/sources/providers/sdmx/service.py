"""What the offices that speak SDMX 2.1 have in common."""

import re
from typing import ClassVar
from urllib.parse import unquote

from raggededge.errors import RaggedEdgeError
from raggededge.sources.providers.failures import Down
from raggededge.sources.providers.pace import Pace, SharedPace
from raggededge.sources.providers.provider import Download, Provider, Request, address

# ID or AGENCY,ID,VERSION. In a key, an empty place means any code.
_FLOW_AND_SERIES = re.compile(r"(\w[\w.@$-]*(?:,[\w.@$-]*){0,2})/(\.*\w[\w.+@$*-]*)/?")
_FLOW_AS_IN_FILES = re.compile(r"^([\w.]+):([\w@$-]+)(?:\(([\d.]+)\))?(?=/)")  # AGENCY:ID(1.0)
_OBSERVATION = re.compile(rb"<(\w+:)?Obs\b")
_NO_RESULTS = re.compile(rb'<(\w+:)?(DataSet|GenericData|StructureSpecificData)\b|code="100"')
_TROUBLE = re.compile(rb'code="(5\d\d)"')


class Service(Provider):
    CODE: ClassVar[str]  # starts a key, and is in the name of the variable for a mirror
    BASE: ClassVar[str]
    QUERY: ClassVar[tuple[tuple[str, str], ...]] = ()
    ACCEPT: ClassVar[str] = "*/*"
    BANS: ClassVar[bool] = False  # those who exceed its pace, even over several runs

    @classmethod
    def remainder(cls, key: str) -> str | None:
        """What follows the service's code or address in a key; None if the key is another's."""
        if key.startswith(f"{cls.BASE}/"):
            return unquote(key.removeprefix(f"{cls.BASE}/").partition("?")[0]).removeprefix("data/")
        named = re.fullmatch(rf"(?is){cls.CODE}(?:[/:](.*))?", key)
        return (named[1] or "") if named else None

    @property
    def base(self) -> str:
        return address(self.CODE, self.BASE)

    def pace(self) -> Pace:
        return SharedPace(*self.PACE, self.CODE, self.base) if self.BANS else super().pace()

    def download(self, request: Request) -> Download:
        content = self.get(self.path(request.key), request)
        return Download(self.rows(content, request), [content])

    def path(self, key: str) -> str:
        rest = _FLOW_AS_IN_FILES.sub(
            lambda flow: ",".join(filter(None, flow.groups())), self.remainder(key) or ""
        )
        if not (parts := _FLOW_AND_SERIES.fullmatch(rest)):
            raise RaggedEdgeError(
                f"{key!r} is no SDMX key. Write it as {self.CODE}/dataflow/series, "
                "in double quotes if it holds commas."
            )
        return f"data/{parts[1]}/{parts[2]}"

    def get(self, path: str, request: Request) -> bytes:
        reply = self.web.get(f"{self.base}/{path}", self.QUERY, [("Accept", self.ACCEPT)])
        if reply.status == 409:
            raise Down(f"{self.NAME} has locked the table while it is updated.")
        content = self.body(reply, request.key)
        # An empty result or an error may come as XML, under a status that means success.
        if not _OBSERVATION.search(content):
            if trouble := _TROUBLE.search(content):
                raise Down(f"{self.NAME} reports its error {trouble[1].decode()}.")
            if _NO_RESULTS.search(content):
                raise self.unavailable(request.key)
        return content

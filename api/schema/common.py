"""The types that every topic shares: payloads, files, connections and the market's enums."""

import base64
from collections.abc import Sequence
from typing import Generic, TypeVar

from starlette.datastructures import UploadFile
from strawberry.file_uploads import Upload
from strawberry.utils.str_converters import to_camel_case

from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.products import FtrType, Island, Side
from domain.text import text_faults

T = TypeVar("T")

FILE_WARNINGS = "What was ignored or assumed in a file."

enum_type(
    FtrType,
    "Allocation Plan 2.3: the two types of FTR. Files spell them OPT and OBL.",
    OPTION="Pays the sink's price less the source's, when that is positive.",
    OBLIGATION="Pays the sink's price less the source's, and costs it when it is negative.",
)
enum_type(Island, "An end of the HVDC link.", NORTH="The North Island.", SOUTH="The South Island.")
enum_type(Side, "Which way a bid trades.", BUY="Acquires an FTR.", SELL="Offers an FTR back.")


@output(PUBLIC)
class UserError:
    """One thing wrong with a request."""

    code: str = about("For programs. It never changes.")
    message: str = about("For people. It names the place and the cause.")
    path: list[str] = about(
        'Where in the input: ["bids", "0", "mw"] counts a list from 0, and ["file", "5", "mw"] '
        "is a table's row 5 as a spreadsheet numbers it."
    )

    @staticmethod
    def of(fault: Fault) -> "UserError":
        path = [to_camel_case(str(step)) for step in fault.path]
        return UserError(code=fault.code, message=fault.message, path=path)


@output(PUBLIC)
class Payload:
    """The result of a mutation that has nothing more to say."""

    errors: Sequence[UserError] = about(
        "Every fault found. If there is one, nothing was saved.", default=()
    )
    file_warnings: Sequence[UserError] = about(FILE_WARNINGS, default=())


@input_type
class MutationInput:
    """The input of a mutation that needs nothing more."""

    idempotency_key: str | None = about(
        "Any text of up to 200 characters. A request sent again with the same key is applied once.",
        default=None,
    )


@input_type
class FileInput:
    """A file. Give exactly one of `text`, `base64` and `upload`."""

    name: str = about("The file's name, such as bids.xlsx.", default="upload")
    text: str | None = about("The content of a text file, or pasted cells.", default=None)
    base64: str | None = about("The file's bytes, in base64.", default=None)
    upload: Upload | None = about("A part of a multipart request.", default=None)

    def content(self) -> bytes:
        """This may read a disk, so call it in `prepare` rather than on the event loop."""
        refuse_if_any(text_faults(self.name, "file", "name"))
        if sum(form is not None for form in (self.text, self.base64, self.upload)) != 1:
            raise refusal(
                ErrorCode.INVALID_FILE, "Give exactly one of text, base64 and upload.", "file"
            )
        if self.text is not None:
            return self.text.encode()
        if self.base64 is not None:
            try:
                return base64.b64decode("".join(self.base64.split()), validate=True)
            except ValueError:
                raise refusal(
                    ErrorCode.INVALID_FILE, f"{self.name} is not base64.", "file"
                ) from None
        part: object = self.upload
        if not isinstance(part, UploadFile):
            raise refusal(
                ErrorCode.INVALID_FILE, "upload must be a part of a multipart request.", "file"
            )
        part.file.seek(0)
        return part.file.read()


@output(PUBLIC)
class PageInfo:
    """Where a page lies in its list."""

    has_next_page: bool = about("Whether more rows follow.")
    has_previous_page: bool = about("Whether this page was asked for with `after`.")
    start_cursor: str | None = about("The first row's cursor.")
    end_cursor: str | None = about("The last row's cursor: give it as `after` for the next page.")


@output(PUBLIC)
class Edge(Generic[T]):
    """A row, with its place in the list."""

    cursor: str = about("Give this as `after` to continue from here.")
    node: T = about("The row.")


@output(PUBLIC)
class Connection(Generic[T]):
    """One page of a list. It holds only what the field that returned it lets the caller see."""

    edges: list[Edge[T]] = about("The rows, each with its cursor.")
    nodes: list[T] = about("The rows alone.")
    page_info: PageInfo = about("Where this page lies.")
    total_count: int = about("How many rows the whole list has.")

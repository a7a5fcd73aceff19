"""The reference page of error codes: `python -m api.error_reference > docs/errors.md`."""

from domain.error_codes import ErrorCode

_HEAD = """\
# Error codes

Every refusal has a code for programs, which never changes, and a message that names the place and
the cause. This page is generated from `domain/error_codes.py`.

"""


def reference_page() -> str:
    return _HEAD + "".join(f"- `{code}`: {code.meaning}\n" for code in sorted(ErrorCode))


if __name__ == "__main__":
    print(reference_page(), end="")

"""The pages that sign a user in. They are apart from the console, which never sees a password."""

from collections.abc import Sequence
from html import escape

import segno
from starlette.responses import HTMLResponse, Response

from services.access.second_factor import Challenge

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
}


def sign_in_page(sandbox: bool, email: str = "", error: str = "", status: int = 200) -> Response:
    fields = _field("Email", "email", "email", "username", email)
    fields += _field("Password", "password", "password", "current-password")
    return page(sandbox, "Sign in", _form(fields, "Sign in"), error, status)


def set_password_page(sandbox: bool, email: str, error: str = "", status: int = 200) -> Response:
    fields = f"<p>For {escape(email)}. Use 12 characters or more.</p>"
    fields += _field("New password", "password", "password", "new-password")
    return page(sandbox, "Choose a password", _form(fields, "Save"), error, status)


def code_page(sandbox: bool, asked: Challenge, error: str = "", status: int = 200) -> Response:
    if (key := asked.new_key) is None:
        title = "Enter your code"
        fields = "<p>Give the six digits from your authenticator app, or a recovery code.</p>"
    else:
        title = "Set up a second factor"
        fields = (
            "<p>You need one to sign in. Scan this with an authenticator app, or type the key, "
            "and then give the six digits that it shows.</p>"
            f'<img alt="The key as a QR code" src="{qr_code(key.uri)}">'
            f"<p>Key: <code>{key.text}</code></p>"
        )
    fields += _hidden_ticket(asked.ticket) + _field("Code", "code", "text", "one-time-code")
    return page(sandbox, title, _form(fields, "Sign in"), error, status)


def recovery_codes_page(sandbox: bool, ticket: str, codes: Sequence[str]) -> Response:
    listed = "\n".join(codes)
    fields = (
        "<p>Each of these signs you in once without your authenticator. Keep them somewhere "
        f"safe now: they cannot be shown again.</p><pre>{listed}</pre>{_hidden_ticket(ticket)}"
    )
    return page(sandbox, "Your recovery codes", _form(fields, "Continue"))


def qr_code(text: str) -> str:
    """An image's address that holds the image itself."""
    return segno.make_qr(text).png_data_uri(scale=4)


def _hidden_ticket(ticket: str) -> str:
    return f'<input type="hidden" name="ticket" value="{escape(ticket)}">'


def page(sandbox: bool, title: str, html: str = "", error: str = "", status: int = 200) -> Response:
    mark = "<p><strong>Sandbox.</strong> Nothing done here is real.</p>" if sandbox else ""
    alert = f'<p class="form-error" role="alert">{escape(error)}</p>' if error else ""
    document = f"""<!doctype html>
<html lang="en-NZ">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)} · FTR market</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/static/console.css">
<main class="sign-in">
<h1>{escape(title)}</h1>
{mark}{alert}{html}
<p><a href="/">Back to the market</a></p>
</main>
</html>"""
    return HTMLResponse(document, status, _HEADERS)


def _form(fields: str, button: str) -> str:
    return f'<form method="post">{fields}<button type="submit">{button}</button></form>'


def _field(label: str, name: str, kind: str, autocomplete: str, value: str = "") -> str:
    return (
        f'<label>{label}<input name="{name}" type="{kind}" autocomplete="{autocomplete}" '
        f'value="{escape(value)}" required></label>'
    )

"""The two pages that take a password. They are apart from the console, which never sees one."""

from html import escape

from starlette.responses import HTMLResponse, Response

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


def page(sandbox: bool, title: str, html: str = "", error: str = "", status: int = 200) -> Response:
    mark = "<p><strong>Sandbox.</strong> Everything here is made up.</p>" if sandbox else ""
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

"""Uploaded and generated files. They live in the database, so machines share no disk."""

import hashlib

from sqlmodel import Session, select

from store.tables.platform import FileRow


def put_file(session: Session, content: bytes) -> str:
    """Keep a file, once however often it comes, and give the SHA-256 that names it."""
    sha256 = hashlib.sha256(content).hexdigest()
    if session.exec(select(FileRow.sha256).where(FileRow.sha256 == sha256)).first() is None:
        session.add(FileRow(sha256=sha256, content=content))
        session.flush()
    return sha256


def get_file(session: Session, sha256: str) -> bytes:
    return session.exec(select(FileRow.content).where(FileRow.sha256 == sha256)).one()

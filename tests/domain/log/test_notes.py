import base64
import hashlib

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from domain.log.notes import LogKey, proof_text

KEY = LogKey(name="example.test/log", seed=bytes(32))


def test_a_checkpoint_verifies_with_the_verifier_key():
    name, key_id, encoded = KEY.verifier.split("+", 2)
    public = base64.b64decode(encoded)
    assert public[0] == 1
    assert hashlib.sha256(name.encode() + b"\n" + public).hexdigest()[:8] == key_id
    text, _, signed = KEY.checkpoint(6, bytes(32)).partition("\n\n")
    signature = base64.b64decode(signed.split()[2])
    assert signature[:4].hex() == key_id
    Ed25519PublicKey.from_public_bytes(public[1:]).verify(signature[4:], f"{text}\n".encode())


def test_a_proof_is_laid_out_as_the_specification_says():
    lines = proof_text(b"{}", 5, [bytes(32)], KEY.checkpoint(6, bytes(32))).split("\n")
    zeros = "A" * 43 + "="
    assert lines[:5] == ["c2sp.org/tlog-proof@v1", "extra e30=", "index 5", zeros, ""]
    assert lines[5:9] == ["example.test/log", "6", zeros, ""]
    assert lines[9].startswith("— example.test/log ")
    assert lines[10:] == [""]

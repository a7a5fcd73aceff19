"""Runs `ftr-audit` against a test's market, in this process."""

from ftr_client.audit.command import run


class Audit:
    """Each call gives the report. It remembers checkpoints in `folder`, as the command does."""

    def __init__(self, client, folder):
        self.client, self.folder = client, folder

    def __call__(self, *arguments):
        online = [] if arguments[0] == "check" else ["--url", "http://localhost"]
        words = [*arguments, *online, "--state", self.folder / "state"]
        return run(list(map(str, words)), self.client)[0]

    def faults(self, *arguments):
        return "\n".join(self(*arguments).faults)

    def offline(self, name, *more):
        """Download the auction's proof, and check that alone."""
        proof = self.folder / "proof.zip"
        proof.write_bytes(self.client.get(f"/downloads/auctions/{name}/proof.zip").content)
        return self("check", proof, "--key", self.client.get("/log/key").text, *more)

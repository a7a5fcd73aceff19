"""What can be checked of compose.yaml and the image without a Docker engine."""

import re
import tomllib

import pytest
import yaml

from services.config import Config
from tests.support.command import ROOT

TEXT = (ROOT / "compose.yaml").read_text()
COMPOSE = yaml.safe_load(TEXT)
DOCKERFILE = (ROOT / "Dockerfile").read_text()
# These say where things are within the containers, so the host's values would be wrong there.
OF_THE_IMAGE = {"FTR_DATA", "FTR_HOST", "FTR_PORT"}
OF_THE_SERVICES = {"FTR_DATABASE_URL", "FTR_REDIS_URL"}


@pytest.mark.parametrize("service", ["server", "worker"])
def test_every_setting_is_passed_on(service):
    given = COMPOSE["services"][service]["environment"]
    settings = {f"FTR_{name.upper()}" for name in Config.model_fields}
    passed = {name for name, value in given.items() if value is None or f"${{{name}:-" in value}
    assert passed == settings - OF_THE_IMAGE - OF_THE_SERVICES
    assert set(given) >= OF_THE_SERVICES
    assert all(f" {name}=" in DOCKERFILE for name in OF_THE_IMAGE)


def test_the_password_is_not_part_of_a_url():
    server, postgres = (COMPOSE["services"][name]["environment"] for name in ("server", "postgres"))
    assert server["PGPASSWORD"] == postgres["POSTGRES_PASSWORD"]
    assert "$" not in server["FTR_DATABASE_URL"]


def test_a_backup_is_saved_in_a_volume_that_outlives_its_container():
    (folder,) = re.findall(r"^WORKDIR (\S+)", DOCKERFILE, re.MULTILINE)
    mounts = dict(reversed(mount.split(":")) for mount in COMPOSE["services"]["server"]["volumes"])
    assert mounts[folder] in COMPOSE["volumes"]
    assert f"install -d -o ftr -m 700 {folder}" in DOCKERFILE
    (name,) = re.findall(r"server backup (\S+)", TEXT)
    assert f"cp server:{folder}/{name} ." in TEXT


def test_the_image_is_given_every_package_that_it_installs():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    assert {f"!{name}" for name in packages} <= set((ROOT / ".dockerignore").read_text().split())

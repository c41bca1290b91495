"""The archive of `make package`, and the crates of `cargo package`, hold all that a build reads."""

import json
import re
import subprocess
from pathlib import Path

import pytest
from helpers import ROOT

pytestmark = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="packages are made from a git clone")


def output(*command, folder):
    return subprocess.check_output(command, cwd=folder, text=True)


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    archive = Path(output(ROOT / "scripts" / "package", ".", folder=folder).strip())
    assert list(folder.iterdir()) == [archive]
    output("tar", "--extract", "--file", archive, folder=folder)
    return folder / archive.name.removesuffix(".tar.gz")


@pytest.fixture(scope="module")
def crates(unpacked):
    metadata = output("cargo", "metadata", "--locked", "--format-version=1", "--no-deps", folder=unpacked)
    return json.loads(metadata)["packages"]


def embedded_files(crate):
    """The files that the sources of the crate in this folder compile in."""
    for source in crate.glob("src/**/*.rs"):
        text = source.read_text()
        for name in re.findall(r'include_(?:str|bytes)!\(\s*"([^"]+)"', text):
            yield (source.parent / name).resolve()
        for folder, ending, names in re.findall(r'embedded!\(\s*"([^"]+)",\s*"([^"]*)":([^)]+)\)', text):
            for name in re.findall(r'"([^"]+)"', names):
                yield crate / folder / (name + ending)


def test_there_is_one_ros_package_and_one_crate_with_executables(unpacked, crates):
    assert list(unpacked.rglob("package.xml")) == [unpacked / "package.xml"]
    assert len(list(unpacked.rglob("Cargo.toml"))) == len(crates)
    with_executables = []
    for crate in crates:
        if any(target["kind"] in (["bin"], ["example"]) for target in crate["targets"]):
            with_executables.append(crate["name"])
    assert with_executables == ["semg_hand"]


def test_the_archive_has_the_version_of_every_crate_and_their_lock_file(unpacked, crates):
    assert {f"semg_hand-{crate['version']}" for crate in crates} == {unpacked.name}
    assert "semg_decode" in output("cargo", "tree", "--locked", "--depth=1", folder=unpacked)


def test_the_archive_holds_what_cmake_reads(unpacked):
    for folder in ("cmake", "config", "launch", "msg", "scripts", "srv", "urdf", "worlds"):
        for path in (ROOT / folder).rglob("*"):
            if path.is_file() and "__pycache__" not in path.parts:
                assert (unpacked / path.relative_to(ROOT)).read_bytes() == path.read_bytes()
    for name in ("CMakeLists.txt", "package.xml"):
        assert (unpacked / name).is_file()


def test_the_archive_and_each_crate_hold_what_is_compiled_in(crates):
    found = 0
    for crate in crates:
        folder = Path(crate["manifest_path"]).parent
        listed = output("cargo", "package", "--list", "--allow-dirty", "--package", crate["name"], folder=ROOT).split()
        for path in embedded_files(folder):
            assert path.is_file()
            assert str(path.relative_to(folder)) in listed
            found += 1
    assert found > 30

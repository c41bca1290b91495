"""The manual agrees with the code."""

import re

import pytest
from helpers import ROOT, semg
from reference import pages

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_pages_are_current():
    for path, text in pages().items():
        assert path.read_text() == text, "write it again with: scripts/with-ros python3 scripts/reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_examples_are_valid(page, tmp_path):
    text = page.read_text()
    for target in re.findall(r"]\(([^)#]+)", text):
        assert (page.parent / target).exists()
    for example in re.findall(r"```yaml\n(.*?)```", text, re.S):
        (tmp_path / "example.yaml").write_text(example)
        if "features:" in example:
            semg("pipeline", tmp_path / "example.yaml")
        elif "poses:" in example:
            semg("hand", "check", tmp_path / "example.yaml")
        elif "files:" in example:
            assert "no file matches" in semg("inspect", tmp_path / "example.yaml", status=1).stderr

"""What a program could use in a release still works. Stored files are tested with their readers."""

import json

import pytest

from tests.oracle import ROOT
from tests.surface import surface


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/data").glob("surface-*.json")), ids=lambda p: p.stem
)
def test_the_surface_of_a_release_is_kept(path):
    then, now = json.loads(path.read_text()), surface()
    for name, old in then["parameters"].items():
        new = now["parameters"][name]
        by_place = [[p[0] for p in own if p[1] == "POSITIONAL_OR_KEYWORD"] for own in (old, new)]
        assert by_place[1][: len(by_place[0])] == by_place[0], name
        assert {p[0] for p in old} <= {p[0] for p in new}, name
        assert {p[0] for p in new if p[2]} <= {p[0] for p in old if p[2]}, name
    for kind in ("members", "flags"):
        assert {name: {*old} - {*now[kind][name]} for name, old in then[kind].items()} == {
            name: set() for name in then[kind]
        }
    for command, old in then["runs"].items():
        new = now["runs"][command]
        assert (new["status"], {*old["keys"]} - {*new["keys"]}) == (old["status"], set()), command

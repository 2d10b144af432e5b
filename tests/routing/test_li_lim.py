from pathlib import Path

import pytest

from intercity_env.routing import solve
from intercity_env.routing.li_lim import read_li_lim

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "tests" / "samples" / "li_lim.txt"
PUBLISHED = ROOT.parent / "shared" / "data" / "li_lim"


def route(intercity, file, *options):
    return intercity("route", file, "--seconds", "0.05", *options)


def test_sample_is_solved_as_on_paper(intercity):
    # Nodes 1 and 3 both close at 5, so two vehicles each drive 10 out and 10 back.
    result = route(intercity, SAMPLE, "--json").json
    assert sorted(result["routes"]) == [[1, 4, 5, 6], [3, 2]]
    assert (result["distance"], result["unserved"]) == (pytest.approx(40), [])


def test_too_few_vehicles_leave_a_named_pickup_unserved(intercity):
    result = route(intercity, SAMPLE, "--vehicles", "1")
    assert result.out == "Route 1: 1 4 5 6\nVehicles: 1\nDistance: 20.00\nUnserved pickups: 3\n"
    assert "1 of 3 requests are unserved" in result.err


@pytest.mark.parametrize(
    ("separator", "newline", "encoding"),
    [("   ", "\r\n\r\n", "utf-8-sig"), (",", "\r", "utf-16"), (";", ";\n", "cp1252")],
)
def test_other_spellings_give_the_same_problem(tmp_path, separator, newline, encoding):
    text = SAMPLE.read_text().replace("\t", separator).replace("\n", newline)
    (tmp_path / "saved").write_bytes(text.encode(encoding))
    assert repr(read_li_lim(tmp_path / "saved")) == repr(read_li_lim(SAMPLE))


def test_routes_use_the_ids_of_the_file(intercity, tmp_path):
    (tmp_path / "ids").write_text(
        "1 9 1\n0 0 0 0 0 99 0 0 0\n7 2 0 -1 0 99 0 30 0\n30 1 0 1 0 99 0 0 7"
    )
    assert route(intercity, "ids", "--json").json["routes"] == [[30, 7]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 10 1\n", "", "line 1: expected 3 numbers"),
        ("3 10 1", "0 10 1", "line 1: vehicles must be at least 1"),
        ("0 0 0 0 0 200", "9 0 0 0 0 200", "line 2: the depot comes first"),
        ("1.5", "1,5", "line 8: expected 9 numbers"),
        ("1.5", "nan", "line 8: x is 'nan'"),
        ("4 6 8 -6", "4 6 8 -6.5", "line 6: load is -6.5, and must be a whole number"),
        ("4 6 8 -6", "4 6 8 -5", "line 3: the load is 6 here and -5 at the delivery"),
        ("4 6 8 -6", "3 6 8 -6", "line 6: id 3 is used twice"),
        ("30 60", "60 30", "line 7: the window closes before it opens"),
        ("60 10", "60 -1", "line 7: the service time is negative"),
        ("10 0 6", "10 0 0", "line 7: a node must name either"),
        ("10 0 6", "10 0 4", "line 7: node 4 does not name node 5 in return"),
        ("6 1.5 2 -5 0 100 10 5 0\n", "", "line 7: there is no node 6"),
    ],
)
def test_bad_file_is_refused_with_its_line(intercity, tmp_path, old, new, message):
    (tmp_path / "bad.txt").write_text(SAMPLE.read_text().replace("\t", " ").replace(old, new))
    result = route(intercity, "bad.txt")
    assert (result.status, result.out) == (2, "")
    assert f"bad.txt, {message}" in result.err


@pytest.mark.parametrize("content", [None, b"", b"\x89PNG\x00\xff\n\x01", b"1 1 1\n" * 4000])
def test_what_is_no_instance_is_refused_by_name(intercity, tmp_path, content):
    if content is not None:
        (tmp_path / "other").write_bytes(content)
    result = route(intercity, "other")
    assert result.status == 2
    assert "other" in result.err


@pytest.mark.skipif(not PUBLISHED.is_dir(), reason="the Li & Lim instances are not here")
@pytest.mark.parametrize(
    ("name", "vehicles", "best"), [("lc101", 10, 828.94), ("lr202", 3, 1197.67)]
)
def test_published_instance_comes_close_to_its_best_known_distance(name, vehicles, best):
    solution = solve(read_li_lim(PUBLISHED / f"{name}.txt", vehicles).problem)
    assert solution.unserved == []
    assert best - 0.01 < solution.distance < 1.05 * best

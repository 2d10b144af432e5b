"""The pages in headless Chromium."""

from pathlib import Path

import pytest

from experiments.report import report_html

playwright = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")

LAPTOP, PHONE = 1280, 360


@pytest.fixture
def visit(browser):
    """Opens a folder's page, and fails the test on any error or request for another file."""
    page, faults = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda r: r.resource_type in ("document", "font") or faults.append(r.url))

    def open_page(folder):
        (folder / "report.html").write_text(report_html(folder), "utf-8")
        page.goto((folder / "report.html").absolute().as_uri())
        return page

    yield open_page
    page.context.close()
    assert faults == []


def test_every_page_opens_offline_and_fits_a_laptop_and_a_phone(visit, folders):
    for folder in folders.values():
        page = visit(folder)
        for width in (LAPTOP, PHONE):
            page.set_viewport_size({"width": width, "height": 720})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            box = page.locator(".chart path:not(.hint)").first.bounding_box()
            assert box["width"] > 150 and box["height"] > 10


def test_the_map_follows_the_slider(visit, folders):
    """The counts are read off the sample's stops.csv and orders.csv."""
    page, pictures = visit(folders["day"]), set()
    for minute, expected in (
        (10, {"clock": "00:10", "loaded": 1, "empty": 1, "idle": 1, "waiting": 4, "lost": 0}),
        (100, {"clock": "01:40", "loaded": 3, "empty": 0, "idle": 0, "waiting": 8, "lost": 3}),
        (200, {"clock": "03:20", "loaded": 1, "empty": 1, "idle": 1, "waiting": 0, "lost": 15}),
    ):
        page.fill("#time", str(minute))
        assert {n: page.inner_text(f"#{n}") for n in expected} == {
            name: str(value) for name, value in expected.items()
        }
        pictures.add(page.evaluate("map.toDataURL()"))
    page.select_option("#zoom", "B")
    assert len(pictures | {page.evaluate("map.toDataURL()")}) == 4
    page.set_viewport_size({"width": 40, "height": 300})
    page.fill("#time", "250")  # a frame with next to no room must not fail
    page.set_viewport_size({"width": PHONE, "height": 720})
    page.click("#play")
    playwright.expect(page.locator("#clock")).to_have_text("04:25", timeout=30_000)
    assert page.inner_text("#play") == "Play"


def test_names_stay_text_and_chinese_brings_its_own_font(visit, intercity):
    names = {"A": "<b>x</b>厦门", "B": "</script><script>alert(1)//", "C": "=1+1"}
    text = intercity("scenarios", "three_city_1").out.replace('"three_city_1"', '"<b>x</b>"')
    for old, new in names.items():
        text = text.replace(f'"{old}"', f'"{new}"')
    Path("odd.toml").write_text(text, "utf-8")
    common = ("odd.toml", "--set", "day.horizons=6", "--policy", "myopic")
    intercity("simulate", *common, "--out", "day")
    intercity("evaluate", *common, "--days", 2, "--out", "evaluation")
    for folder in (Path("evaluation"), Path("day")):
        page = visit(folder)
        assert all(name in page.inner_text("main") for name in names.values())
        assert page.locator("b:not([id])").count() == 0
        assert page.title().endswith("<b>x</b> (reconstructed demand)")
        assert "'=1+1->" in (folder / "by_line.csv").read_text("utf-8")
    assert page.locator("#zoom option").all_inner_texts()[1:] == list(names.values())

    # Letters that a font lacks are all drawn as the same box.
    drawn = page.evaluate(
        """async () => {
            const [face] = await document.fonts.load('20px "Page CJK"', "厦门");
            return [face.status, ...["厦", "门"].map((letter) => {
                const pen = document.createElement("canvas").getContext("2d");
                pen.font = '20px "Page CJK"';
                pen.fillText(letter, 0, 30);
                return pen.canvas.toDataURL();
            })];
        }"""
    )
    assert drawn[0] == "loaded" and drawn[1] != drawn[2]


def test_vehicles_keep_to_the_road(visit, intercity):
    """The sample's road bends far to the north of the straight line between its two towns."""
    sample = Path(__file__).parents[1] / "samples" / "roads_v1" / "valley.toml"
    intercity("simulate", sample, "--policy", "myopic", "--out", "day")
    page = visit(Path("day"))
    north, south = page.evaluate("""() => {
        const [slider, seen] = [document.getElementById("time"), [new Set(), new Set()]];
        const copy = new OffscreenCanvas(map.width, map.height).getContext("2d", {
            willReadFrequently: true,
        });
        for (let minute = 0; minute < 60; minute += 0.5) {
            slider.value = minute;
            slider.dispatchEvent(new Event("input"));
            copy.reset();
            copy.drawImage(map, 0, 0);
            seen.forEach((pictures, half) => {
                const box = [map.width / 2 - 30, (half * map.height) / 2, 60, map.height / 2];
                const pixels = copy.getImageData(...box).data;
                pictures.add(pixels.reduce((sum, value) => sum + value, 0));
            });
        }
        return seen.map((pictures) => pictures.size);
    }""")
    assert north > 1 and south == 1

"""A page as HTML that needs no other file: styles, script and font are inside it."""

import base64
import io
from functools import cache

import jinja2

from experiments.report.blocks import Page
from experiments.report.labels import is_reconstructed, scenario_label

_FIRST_EAST_ASIAN = "\u2e80"
_SIMPLIFIED_CHINESE = 2  # its place in the font collection


def render(page: Page) -> str:
    template = _environment().get_template("page.html")
    facts = {
        "page": page,
        "label": scenario_label(page.scenario),
        "reconstructed": is_reconstructed(page.scenario),
    }
    html = template.render(**facts, font=None)
    if letters := {letter for letter in set(html) if letter >= _FIRST_EAST_ASIAN}:
        return template.render(**facts, font=_font_for(letters))
    return html


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("experiments.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def _font_for(letters: set[str]) -> str:
    """Just these letters as WOFF in base 64: the reader's machine may have no Chinese font."""
    from fontTools import subset
    from fontTools.ttLib import TTFont
    from noto_cjk_sans_otc import FONT_PATH

    options = subset.Options(layout_features=[], hinting=False, name_IDs=["*"])
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "BASE", "vhea", "vmtx", "VORG"]
    subsetter, woff = subset.Subsetter(options), io.BytesIO()
    subsetter.populate(unicodes=map(ord, letters))
    with TTFont(FONT_PATH, fontNumber=_SIMPLIFIED_CHINESE, recalcTimestamp=False) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(woff)
    return base64.b64encode(woff.getvalue()).decode()

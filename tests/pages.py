"""What a report says, as a reader sees it."""

import html
import re
from pathlib import Path

from experiments.report import report_html


def words(folder):
    body = re.sub(r"<(style|script).*?</\1>", "", report_html(Path(folder)), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())

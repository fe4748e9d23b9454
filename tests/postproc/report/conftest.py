import math
import re
import shutil
from html.parser import HTMLParser

import pytest

import femfatigue as ff
from femfatigue.meshes import PlateStiffener
from femfatigue.postproc.report import figures


class Page(HTMLParser):
    """What a reader sees of a report: its text, its tables, and the numbers that stand in the JSON."""

    def __init__(self, source):
        super().__init__()
        self.text, self.tables, self.keyed, self._cell, self._style = "", [], [], None, ""
        self.feed(re.sub(r"(?s)<(style|script)>.*?</\1>", "", source))

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag == "div":
            self._style = attributes["class"]
        elif tag == "table":
            self.tables.append((self._style.split(), []))
            self._style = ""
        elif tag == "tr":
            self.tables[-1][1].append([])
        elif tag in ("td", "th"):
            self._cell = [attributes.get("data-key"), ""]

    def handle_data(self, data):
        self.text += data
        if self._cell:
            self._cell[1] += data

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.tables[-1][1][-1].append(self._cell[1])
            self.keyed += [self._cell] * bool(self._cell[0])
            self._cell = None
        if tag in ("td", "th", "p"):
            self.text += " | "

    def of(self, style):
        """The rows of each table of that style, without the header."""
        return [rows[1:] for styles, rows in self.tables if style in styles]

    @staticmethod
    def python(printed):
        return printed.translate({0x202F: "", ord("−"): "-", ord("·"): "*", ord("^"): "**"})

    @classmethod
    def value(cls, printed):
        return float("inf") if printed in ("infinite", "never") else float(cls.python(printed))

    def assert_equals(self, data):
        """Each keyed number is the JSON's, to the printed decimals or else to four digits."""
        for key, printed in self.keyed:
            value = data
            for part in key.split("."):
                value = value[int(part)] if isinstance(value, list) else value[part]
            if value is None:
                assert printed in ("infinite", "never", "–"), key
                continue
            mantissa, _, power = self.python(printed).partition("e")
            decimals = len(mantissa.partition(".")[2])
            half = 0.5 * 10.0 ** (int(power or 0) - decimals) if decimals else 5e-4 * abs(value)
            assert abs(self.value(printed) - value) <= half * (1 + 1e-9), (key, printed, value)

    def redo(self):
        """Work out every printed formula, as a checker would; gives the quantities that were confirmed."""
        done = []
        for quantity, working, printed, _ in (row for rows in self.of("steps") for row in rows if row[1:]):
            formula = self.python(working)
            if re.fullmatch(r"(min|max|cos|[-+\d.e */(),<])+", formula):
                found = eval(formula, {"cos": math.cos})
                if "<" in formula:
                    assert found and printed == "infinite"
                else:
                    # Five digits leave 0.2 % on a slope of 22. A difference of years keeps their rounding.
                    slack = 1e-4 * float(formula.split()[0]) if re.fullmatch(r"\S+ - \S+", formula) else 0
                    slack = 6e-4 if quantity.startswith("Utilisation") else slack
                    slack = 0.081 if quantity.startswith("Floor") else slack  # 1.6 times one decimal
                    assert found == pytest.approx(self.value(printed), rel=2.5e-3, abs=slack), (
                        quantity,
                        working,
                    )
                done.append(quantity)
        return done


@pytest.fixture(scope="session")
def page():
    return lambda source: Page(source if isinstance(source, str) else source.read_text(encoding="utf-8"))


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing the models takes most of a report's time, and is tested where it matters."""
    monkeypatch.setattr(figures, "pictures", lambda *arguments, **options: {})


@pytest.fixture(scope="session")
def plate():
    return ff.run(PlateStiffener(), nominal_stress=100, cycles=1e6)


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser):
    """Opens a file in Chromium. Any message in the console, or any further request, fails the test."""
    tab, events, files = browser.new_page(), [], []
    for kind in ("console", "pageerror", "dialog"):
        tab.on(kind, lambda event: events.append(event))
    tab.on("request", lambda request: request.url.startswith(("data:", *files)) or events.append(request.url))

    def open_(path):
        files.append(path.as_uri())
        tab.goto(path.as_uri())
        return tab

    yield open_
    tab.close()
    assert not events

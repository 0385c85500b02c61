"""The report in headless Chromium, driven over its DevTools pipe, so that no port is opened."""

import base64
import json
import os
import re
import shutil
import subprocess
import threading
from contextlib import contextmanager
from itertools import count

import pytest

import fertsql
from tests.report.pages import MARKUP, awkward_survey

pytestmark = pytest.mark.browser

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
]
PAPERS = {"A4": (8.27, 11.69), "Letter": (8.5, 11)}
TITLE = "Family planning and its impact, for the mid-term review of the national plan. " * 3
SEEN = """({
    headings: [...document.querySelectorAll("h2")].map(h => h.innerText),
    key: document.querySelector("#key li").innerText,
    rows: [...document.querySelectorAll("#fertility tbody th")].map(th => th.innerText),
    images: [...document.images].map(image => image.naturalWidth),
    figures: document.querySelectorAll("figure").length,
    injected: document.querySelectorAll("b, script, [onerror]").length,
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
})"""


class Browser:
    def __init__(self, process):
        self._process, self._ids, self._buffer = process, count(1), b""
        self.events = []

    def call(self, method, session=None, **params):
        number = next(self._ids)
        message = {"id": number, "method": method, "params": params}
        message |= {"sessionId": session} if session else {}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (reply := self._read()).get("id") != number:
            pass
        return reply["result"]

    def new_page(self):
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        page = self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
        for domain in ("Network", "Page", "Log"):
            self.call(f"{domain}.enable", page)
        return page

    def visit(self, page, address):
        self.events.clear()
        self.call("Page.navigate", page, url=address)
        self.wait_for("Page.loadEventFired")

    def wait_for(self, method):
        while not self.heard(method):
            self._read()

    def heard(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def _read(self):
        while b"\0" not in self._buffer:
            chunk = self._process.stdout.read(65536)
            assert chunk, "Chromium ended without an answer"
            self._buffer += chunk
        message, _, self._buffer = self._buffer.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]


@contextmanager
def chromium(profile):
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if not program:
        pytest.skip("install Chromium, or name it in CHROMIUM")
    flags = [*FLAGS, f"--user-data-dir={profile}", *(["--no-sandbox"] * (os.geteuid() == 0))]
    # Chromium reads its commands from descriptor 3 and answers on 4.
    words = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *flags]
    pipe = subprocess.PIPE
    with subprocess.Popen(words, stdin=pipe, stdout=pipe, bufsize=0) as process:
        watchdog = threading.Timer(180, process.kill)
        watchdog.start()
        try:
            yield Browser(process)
        finally:
            watchdog.cancel()
            process.terminate()


def test_the_report_renders_from_its_one_file_and_labels_stay_text(tmp_path):
    with awkward_survey() as survey:
        address = survey.report(out=tmp_path / "report.html", by="area").as_uri()
        tfr = survey.tfr()["tfr"].item()
    with chromium(tmp_path / "profile") as browser:
        page = browser.new_page()
        # Without its security policy too, the page must ask for nothing.
        browser.call("Page.setBypassCSP", page, enabled=True)
        browser.visit(page, address)
        answer = browser.call("Runtime.evaluate", page, expression=SEEN, returnByValue=True)

    seen = answer["result"]["value"]
    assert seen["headings"] == [
        "Fertility",
        "Use and method mix",
        "Need for family planning",
        "Impact of contraception",
        "Subgroups",
        "Fertility levels and trend",
        "First births and birth spacing",
        "Parity progression",
        "Use of contraception, and need",
        "Impact of contraception",
        "Sterilization",
        "What sterilization adds to other methods",
        "Mortality",
        "Data quality",
        "Assumptions",
        "How this report was made",
    ]
    assert f"{tfr:.2f} births per woman (95% interval" in seen["key"]
    assert f"Area: {MARKUP}" in seen["rows"]
    assert seen["injected"] == 0
    assert len(seen["images"]) == seen["figures"] == 6
    assert min(seen["images"]) > 300
    assert seen["overflow"] == 0
    asked = [event["request"]["url"] for event in browser.heard("Network.requestWillBeSent")]
    assert [url for url in asked if not url.startswith("data:")] == [address]
    assert not browser.heard("Log.entryAdded")


def assert_two_pages(path, profile):
    with chromium(profile) as browser:
        page = browser.new_page()
        browser.visit(page, path.as_uri())
        for paper, (width, height) in PAPERS.items():
            pdf = browser.call("Page.printToPDF", page, paperWidth=width, paperHeight=height)
            assert len(re.findall(rb"/Type /Page\b", base64.b64decode(pdf["data"]))) == 2, paper
        phone = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.call("Emulation.setDeviceMetricsOverride", page, **phone)
        seen = browser.call("Runtime.evaluate", page, expression=SEEN, returnByValue=True)
    assert seen["result"]["value"]["overflow"] == 0
    assert seen["result"]["value"]["figures"] == 4


@pytest.mark.parametrize(
    "options",
    [
        {"population": 5e7},
        {"by": ["region", "residence"], "where": "age < 40", "title": TITLE, "population": 5e7},
        {"by": ["region", "age=15,20,25,30,40"], "title": TITLE},
    ],
)
def test_the_brief_prints_to_two_pages_and_fits_a_phone(tmp_path, options):
    with fertsql.open("example-calendar") as survey:
        path = survey.report(out=tmp_path / "brief.html", brief=True, **options)
    assert_two_pages(path, tmp_path / "profile")


@pytest.mark.parametrize(
    "names", [["dhs/model_ir_need.dta"], ["nsfg2002/raw", "nsfg2013-15", "nsfg2015-17"]]
)
@pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")
def test_the_brief_of_real_surveys_prints_to_two_pages(tmp_path, reference_data, names):
    with fertsql.open(*(reference_data / name for name in names)) as survey:
        path = survey.report(out=tmp_path / "brief.html", brief=True)
    assert_two_pages(path, tmp_path / "profile")

"""The console, as a browser and as a plain HTTP client meet it."""

import contextlib
import http.client
import json
import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

from graph import PATIENCE_S
from helpers import needs
from playwright.sync_api import expect, sync_playwright

CHAIN = ("driver", "preprocessor", "classifier", "joint_commander")
QUIET = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update"]
MARKUP = "<img src=x onerror=alert(1)>"
PHONE = {"width": 360, "height": 640}
GO_ON = """() => {
    const shown = (id) => document.getElementById(id).checkVisibility() ? document.getElementById(id) : null;
    shown("repeat-hold")?.click();
    if (shown("pause")?.textContent === "Go on") shown("pause").click();
}"""
IS_STOP_IN_REACH = """() => [document.body.scrollHeight, 0].every((top) => {
    scrollTo(0, top);
    const stop = document.getElementById("stop");
    const { x, y, width, height } = stop.getBoundingClientRect();
    return stop.contains(document.elementFromPoint(x + width / 2, y + height / 2));
})"""
QUICK_PLAN = {"name": "", "repetitions": 2, "hold_s": 1.5, "relax_s": 0.5, "is_ring": True, "mains_hz": 50}


class ConsoleClient:
    def __init__(self, ros, url, token=""):
        self.ros = ros
        self.url = url
        self.port = urlsplit(url).port
        self.token = token

    def request(self, path, posted=None, **headers):
        """The status, the body and the headers."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)
        usual = {"Content-Type": "application/json", "Authorization": f"Bearer {self.token}"}
        with contextlib.closing(connection):
            connection.request("POST" if posted else "GET", path, posted and json.dumps(posted), usual | headers)
            response = connection.getresponse()
            return response.status, response.read().decode(), response.headers

    def get(self, name):
        status, body, _ = self.request(f"/api/{name}")
        assert status == 200, body
        return json.loads(body)

    def order(self, order, status=204, **details):
        found, body, _ = self.request("/api/orders", {"order": order, **details})
        assert found == status, body
        return body

    def until(self, condition, what=""):
        """Asks for the state as a page does, until `condition` holds for it."""
        states = []
        self.ros.until(lambda: states and condition(states[-1]), what, lambda: states.append(self.get("state")))
        return states[-1]

    def hears_the_chain(self):
        def is_whole(state):
            return state["chain"]["signal"] and all(node["message"] for node in state["chain"]["nodes"])

        return self.until(is_whole, "every node")

    def result(self, task):
        self.until(lambda state: not state["task"], task)
        return self.get("library")["results"][task]


class Console(ConsoleClient):
    """Starts the console too."""

    def __init__(self, ros, *arguments, token="", port=0, **parameters):
        self.folder = ros.folder / "data"
        parameters |= {"token": token} if token else {}
        self.process = ros.start("console", *arguments, port=port, data_folder=self.folder, **parameters)
        said = ros.until(lambda: self.process.log.read_text().partition("the console is at ")[2], "the console")
        super().__init__(ros, said.split()[0], token)


def start_chain(ros, **parameters):
    return {name: ros.start(name, **parameters) for name in CHAIN}


def chip(page, group, name):
    return page.locator(group).get_by_role("button", name=name, exact=True)


def open_view(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name, exact=True).click()
    expect(page.locator(f"#{name.lower()}-view")).to_be_visible()


def follow_cues(ros, page, until):
    """Waits for the element `until`. A busy computer can make a wearer late or pause the cues, as on a real day."""

    def mend():
        page.evaluate(GO_ON)

    ros.until(page.locator(until).is_visible, until, mend, every_s=0.5, patience_s=5 * PATIENCE_S)


def last(trajectories, joint):
    return trajectories[-1].points[-1].positions[trajectories[-1].joint_names.index(joint)] if trajectories else 0


def check_usable(page):
    """axe-core finds nothing serious, nothing overflows, Stop can be hit, and no message shows a backtick."""
    source = Path(os.environ.get("SEMG_AXE", ""))
    needs(source.is_file(), "SEMG_AXE does not name axe-core; scripts/test installs it")
    if not page.evaluate("() => 'axe' in window"):
        page.evaluate(source.read_text())
    usual = page.viewport_size
    for size in PHONE, usual:
        page.set_viewport_size(size)
        found = page.evaluate("() => axe.run({resultTypes: ['violations']})")["violations"]
        serious = [one for one in found if one["impact"] in ("serious", "critical")]
        assert [(one["id"], [node["html"] for node in one["nodes"]]) for one in serious] == []
        assert page.evaluate("() => document.documentElement.scrollWidth") <= size["width"]
        assert page.evaluate(IS_STOP_IN_REACH)
    assert "`" not in page.inner_text("body")


@contextlib.contextmanager
def browser_page(url, width=1366, height=768, density=1):
    """A page that must raise no error and ask no other server."""
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    needs(found, "Chromium is not on PATH")
    expect.set_options(timeout=1000 * PATIENCE_S)
    with sync_playwright() as playwright:
        flags = [*QUIET, "--disable-sync", "--enable-unsafe-swiftshader"]
        page = playwright.chromium.launch(executable_path=found, args=flags).new_page(device_scale_factor=density)
        page.set_viewport_size({"width": width, "height": height})
        page.set_default_timeout(1000 * PATIENCE_S)
        errors = []
        asked = []
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("request", lambda request: asked.append(request.url))
        page.goto(url)
        yield page
        assert errors == []
        assert [other for other in asked if urlsplit(url).netloc not in other] == []

"""The console, as a browser and as a plain HTTP client meet it."""

import contextlib
import http.client
import json
import shutil
from urllib.parse import urlsplit

from graph import PATIENCE_S
from helpers import needs
from playwright.sync_api import expect, sync_playwright

CHAIN = ("driver", "preprocessor", "classifier", "joint_commander")
QUIET = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update"]
QUICK_PLAN = {"name": "", "repetitions": 2, "hold_s": 1.5, "relax_s": 0.5, "is_ring": True, "mains_hz": 50}


class Console:
    def __init__(self, ros, *arguments, token="", port=0, **parameters):
        self.ros = ros
        self.folder = ros.folder / "data"
        self.token = token
        parameters |= {"token": token} if token else {}
        self.process = ros.start("console", *arguments, port=port, data_folder=self.folder, **parameters)
        said = ros.until(lambda: self.process.log.read_text().partition("the console is at ")[2], "the console")
        self.url = said.split()[0]
        self.port = int(self.url.rstrip("/").rsplit(":", 1)[1])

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


def start_chain(ros, **parameters):
    return {name: ros.start(name, **parameters) for name in CHAIN}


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

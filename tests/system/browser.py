"""Headless Chromium on the daemon's page, used as a person would use it."""

import contextlib
import os
import re
import shutil
import time

from harness import eventually
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

FLAGS = [
    "--headless",
    # WebGL without a graphics card.
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    # No traffic but the page's.
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-dev-shm-usage",
]


@contextlib.contextmanager
def chromium(*flags, size=(1280, 720)):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in [*FLAGS, *flags, *(["--no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(flag)
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    try:
        border = driver.execute_script(
            "return [outerWidth - innerWidth, outerHeight - innerHeight]"
        )
        driver.set_window_size(size[0] + border[0], size[1] + border[1])
        yield driver
    finally:
        driver.quit()


def numbers(text):
    return [float(found) for found in re.findall(r"-?\d[\d.]*(?:e-?\d+)?", text.replace("−", "-"))]


def patiently(condition):
    """As eventually(), for a page that may replace an element while it is being read."""

    def attempt():
        with contextlib.suppress(StaleElementReferenceException):
            return condition() or time.sleep(0.04)

    return eventually(attempt)


class Page:
    """Methods wait for what they need. Elements are named by CSS selectors."""

    def __init__(self, driver, daemon, downloads):
        self.driver = driver
        self.daemon = daemon
        self.downloads = downloads
        behaviour = {"behavior": "allow", "downloadPath": str(downloads)}
        driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)

    def sign_in(self, token=None):
        self.go(f"#token={token or self.daemon.token}")
        self.find("#user")

    def go(self, fragment):
        self.driver.get(f"{self.daemon.url}/{fragment}")

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return patiently(lambda: self.all(selector))[0]

    def gone(self, selector):
        patiently(lambda: not self.all(selector))

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.innerText ?? e.textContent)"
        return self.driver.execute_script(script, selector)

    def shows(self, selector, words=""):
        """Returns the whole text of the first such element that has these words."""
        try:
            return patiently(lambda: [text for text in self.texts(selector) if words in text])[0]
        except AssertionError:
            raise AssertionError(f"no {words!r} in {selector}: {self.texts('body')}") from None

    def press(self, label, within="body"):
        path = f".//*[self::button or self::a or self::label][normalize-space() = '{label}']"
        patiently(lambda: self.find(within).find_elements(By.XPATH, path))[0].click()

    def type(self, selector, text):
        field = self.find(selector)
        field.send_keys(Keys.CONTROL, "a")
        field.send_keys(text or Keys.DELETE)

    def choose(self, selector, value):
        self.find(f"{selector} option[value='{value}']").click()

    def value(self, selector):
        return self.find(selector).get_property("value")

    def in_editor(self, selector):
        """Elements of the JSON editor, which is in a shadow root."""
        script = "return [...arguments[0].shadowRoot?.querySelectorAll(arguments[1]) ?? []]"
        return patiently(lambda: self.driver.execute_script(script, self.find("#json"), selector))

    def keys(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def open_files(self, *paths):
        self.find("#open-file").send_keys("\n".join(map(str, paths)))

    def solve(self):
        """Returns the new job's id."""
        self.shows("#problems", "The job is valid")
        self.press("Solve")
        self.find("#verdict")
        return self.driver.current_url.rsplit("/", 1)[1]

    def download(self, button, pattern):
        self.find(button).click()
        return patiently(lambda: list(self.downloads.glob(pattern)))[0]

    def settle(self):
        """Lets pending changes reach the screen."""
        script = "let n = 4; (function next(done) { n-- ? requestAnimationFrame(() => next(done)) : done() })(arguments[0])"
        self.driver.execute_async_script(script)

    def point(self, x, y):
        """Rests the pointer so many pixels from the picture's centre; returns the readout's lines."""
        stage = self.find(".stage")
        self.driver.execute_script("scrollTo(0, 0)")
        self.settle()
        ActionChains(self.driver, 0).move_to_element_with_offset(stage, x + 1, y).perform()
        ActionChains(self.driver, 0).move_to_element_with_offset(stage, x, y).perform()
        self.settle()
        return self.texts(".readout > *")

    def colour(self, x, y):
        """The picture's red, green and blue, so many pixels from its centre."""
        self.settle()
        script = """
            const [canvas, x, y] = arguments;
            const copy = new OffscreenCanvas(1, 1).getContext("2d");
            copy.drawImage(canvas, -(canvas.width >> 1) - x, -(canvas.height >> 1) - y);
            return [...copy.getImageData(0, 0, 1, 1).data].slice(0, 3);"""
        return self.driver.execute_script(script, self.find(".stage canvas"), x, y)

    def legend_colour(self, value):
        ticks = [numbers(text)[0] for text in self.texts(".legend li")]
        gradient = self.find(".legend-bar").value_of_css_property("background-image")
        stops = [numbers(stop) for stop in re.findall(r"rgb\(.*?\)", gradient)]
        return stops[round((value - ticks[-1]) / (ticks[0] - ticks[-1]) * (len(stops) - 1))]

    def complaints(self):
        """Exceptions and breaches of the Content-Security-Policy. Refused requests are not faults."""
        return [
            entry["message"]
            for entry in self.driver.get_log("browser")
            if entry["level"] == "SEVERE" and entry["source"] != "network"
        ]

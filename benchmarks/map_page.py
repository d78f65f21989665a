"""Times the demo's map in Chromium: python -m benchmarks.map_page [--screenshot FILE]"""

import argparse
import shutil
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from tests.stack import Stack, eventually

OPENINGS = 5
# Notes, in the page's own clock, each time that a frame's image and symbols have been painted.
WATCH = """
window.painted = [];
new MutationObserver(([{ target }]) => {
  if (target.id === "map" && target.ariaBusy === "false") {
    requestAnimationFrame(() => setTimeout(() => painted.push(performance.now())));
  }
}).observe(document, { subtree: true, attributeFilter: ["aria-busy"] });
addEventListener("keydown", (event) => { window.pressed = event.timeStamp; painted.length = 0; }, true);
"""


def new_page(browser: Browser, stack: Stack, login: dict | None = None) -> Page:
    """With an empty cache."""
    size = {"width": 1440, "height": 860}
    context = browser.new_context(base_url=stack.url, viewport=size, locale="en", storage_state=login)
    context.add_init_script(WATCH)
    return context.new_page()


def painted_ms(page: Page) -> float:
    return eventually(lambda: page.evaluate("painted[0]"), 30)


def step_ms(page: Page, key: str) -> float:
    page.wait_for_timeout(300)
    page.keyboard.press(key)
    return painted_ms(page) - page.evaluate("pressed")


def steps_ms(page: Page) -> tuple[list[float], list[float]]:
    """To frames that the page has not shown, and then to cached ones."""
    fresh = [step_ms(page, "ArrowLeft") for _ in range(8)]
    return fresh, [step_ms(page, key) for key in ("ArrowRight", "ArrowLeft", "ArrowRight") for _ in range(8)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshot", type=Path)
    screenshot = parser.parse_args().screenshot
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder) / "data", "--demo") as stack:
        eventually(lambda: "demo is loaded" in stack.log.read_text(), 300)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium") or shutil.which("chromium-headless-shell"),
                args=["--disable-gpu"],
            )
            page = new_page(browser, stack)
            stack.log_in(page)
            openings, plain, login = [painted_ms(page)], [], page.context.storage_state()
            for _ in range(OPENINGS):
                page.context.close()
                page = new_page(browser, stack, login)
                page.goto("/upload/")
                plain.append(page.evaluate("performance.getEntriesByType('navigation')[0].domContentLoadedEventEnd"))
                page.goto("/")
                openings.append(painted_ms(page))
            if screenshot:
                page.wait_for_timeout(15000)  # until passing notices have gone
                page.screenshot(path=screenshot)
            steps = {"one panel": (100, *steps_ms(page))}
            page.keyboard.press("4")
            page.wait_for_timeout(3000)
            steps["four panels"] = (150, *steps_ms(page))
        stack.log.write_text("")
    first = statistics.median(openings[1:])
    print(f"First map after a start: {openings[0]:.0f} ms; target 1500")
    print(f"First map in a new browser: {first:.0f} ms, {first / statistics.median(plain):.1f} × a plain page")
    for name, (target, fresh, cached) in steps.items():
        step = statistics.median(cached)
        print(f"Step to a cached frame, {name}: median {step:.0f} ms, slowest {max(cached):.0f} ms; target {target}")
        print(f"That is {step / statistics.median(fresh):.2f} × a first step to the frame")


if __name__ == "__main__":
    main()

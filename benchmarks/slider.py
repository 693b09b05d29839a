"""Slider released to new result drawn, in a real browser, on the postcodes: `python -m benchmarks.slider`."""

import argparse
import statistics
import tempfile

from tests.browser import harness

SEPARATIONS = (50, 150, 25, 200, 75, 125, 250, 10, 175, 60, 225)
"""In km. None comes twice and none is the opening one, so the cache answers none of them."""

# The clock runs in the page: from the release, through the new proved headline, until the map is drawn.
_START_CLOCK = """(frame) => {
  const text = () => document.querySelector(".st-key-verdict").textContent;
  const chosen = () => String(frame.map.scene.marks.find((marks) => marks.label === "Chosen")?.points.ids);
  const before = { text: text(), chosen: chosen() };
  window.elapsed = new Promise((resolve) => addEventListener("pointerup", (release) => {
    const look = () => {
      const proved = text() !== before.text && text().includes("Proved best");
      if (!proved || chosen() === before.chosen || frame.ariaBusy !== "false") return setTimeout(look, 10);
      requestAnimationFrame(() => resolve(performance.now() - release.timeStamp));
    };
    look();
    setTimeout(() => resolve(Infinity), 90000);
  }, { once: true, capture: true }));
}"""


def measure(moves: int = len(SEPARATIONS)) -> list[float]:
    """The seconds that each move took."""
    seconds = []
    with (
        tempfile.TemporaryDirectory() as folder,
        harness.running_server(folder) as server,
        harness.chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(harness.PATIENCE)
        page.goto(server.url)
        page.get_by_text("Step through the improvements").wait_for()
        slider = page.get_by_test_id("stSidebar").get_by_test_id("stSlider")
        for separation in SEPARATIONS[:moves]:
            page.wait_for_timeout(1500)  # a person looks at the map between moves
            harness.drag(page, slider, separation)
            harness.drawn(harness.maps_of(page).first).evaluate(_START_CLOCK)
            page.mouse.up()
            seconds.append(page.evaluate("window.elapsed") / 1000)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, default=len(SEPARATIONS), help="how many slider moves to time")
    seconds = measure(parser.parse_args().moves)
    for separation, taken in zip(SEPARATIONS, seconds, strict=False):
        print(f"{separation:4} km  {taken:.2f} s")
    print(f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s")


if __name__ == "__main__":
    main()

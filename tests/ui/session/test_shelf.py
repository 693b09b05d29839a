"""How long workspaces are kept, how many, and for whom."""

from dataclasses import dataclass, field

from emsp_core.readers.generate import random_sites
from emsp_ui.session.shelf import Shelf


@dataclass
class Page:
    data: bytes = b""
    rules: dict = field(default_factory=dict)
    sites: object = None


def shelf_and_clock(megabytes=1):
    now = [0.0]
    return Shelf(2, megabytes, lambda: now[0]), now


def test_a_copy_shares_the_sites_and_nothing_that_changes():
    shelf, page = Shelf(1, 1), Page(rules={"count": 3}, sites=random_sites(5))
    shelf.put("key", {"one": page, "same": page})
    copy = shelf.copy_of("key")
    copy["one"].rules["count"] = 4
    assert page.rules == {"count": 3} and copy["same"] is copy["one"] and copy["one"].sites is page.sites
    assert shelf.copy_of("other") is None


def test_a_workspace_lasts_from_its_last_use():
    shelf, now = shelf_and_clock()
    for key in ("left", "used"):
        shelf.put(key, {})
    now[0] = 7000
    shelf.put("used", {})
    now[0] = 7300
    assert (shelf.copy_of("left"), shelf.copy_of("used")) == (None, {})
    shelf.tidy()
    now[0] = 0
    assert shelf.copy_of("left") is None, "it is out of memory, not only out of reach"


def test_the_oldest_go_first_shared_data_counts_once_and_one_too_large_costs_no_other():
    (shelf, now), shared = shelf_and_clock(), bytes(400_000)
    uploads = {"old": bytes(400_000), "first": shared, "reloaded": shared, "new": bytes(400_000), "huge": bytes(10**7)}
    for now[0], (key, data) in enumerate(uploads.items()):
        shelf.put(key, {"page": Page(data)})
    shelf.tidy()
    assert [key for key in uploads if shelf.copy_of(key)] == ["first", "reloaded", "new"]

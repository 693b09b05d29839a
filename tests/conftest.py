from collections import Counter

CASES = 3


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help=f"no browser, no slow tests, and {CASES} cases of each test")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--quick"):
        return
    seen, kept, dropped = Counter(), [], []
    for item in items:
        seen[test := item.nodeid.partition("[")[0]] += 1
        slow = item.path.parent.name == "browser" or item.get_closest_marker("slow")
        (dropped if slow or seen[test] > CASES else kept).append(item)
    config.hook.pytest_deselected(items=dropped)
    items[:] = kept

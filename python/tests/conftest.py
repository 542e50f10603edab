import signal
from pathlib import Path

import pytest

# A shell starts its background jobs with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--spark", action="store_true", help="also test owlfull.spark, which needs pyspark and Java")


def pytest_ignore_collect(collection_path, config):
    return True if collection_path.name == "test_spark.py" and not config.getoption("--spark") else None


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    """Each test runs in an empty folder that has `examples`."""
    (tmp_path / "examples").symlink_to(Path(__file__).parents[2] / "examples")
    monkeypatch.chdir(tmp_path)

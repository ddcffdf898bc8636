"""Build the conda package into ``build/conda``, and run the recipe's tests."""

import argparse
import asyncio
import os
import shutil
import tempfile
import urllib.request
from pathlib import Path

import rattler
import yaml
from local_channel import make_channel
from rattler.index import index_fs
from rattler_build import Stage0Recipe, ToolConfiguration
from rattler_build.progress import SimpleProgressCallback

RECIPE = Path(__file__).resolve().with_name("recipe.yaml")
BUILD = RECIPE.parents[1] / "build"
OUTPUT = BUILD / "conda"


def conda_forge_answers() -> bool:
    """Tell whether this machine can reach conda-forge."""
    index = f"{rattler.Channel('conda-forge').base_url}noarch/repodata.json.zst"
    try:
        with urllib.request.urlopen(urllib.request.Request(index, method="HEAD"), timeout=10):
            return True
    except OSError:
        return False


def dependency_channel(choice: str) -> str:
    """Return the channel that `choice` stands for, making the local one if need be."""
    if choice == "conda-forge" or (choice == "auto" and conda_forge_answers()):
        return "conda-forge"
    print("Using a local channel, made from this Python and from wheels.", flush=True)
    needs = yaml.safe_load(RECIPE.read_text())["requirements"]
    make_channel(BUILD / "local-channel", needs["host"] + needs["run"])
    return (BUILD / "local-channel").as_uri()


def build(channel: str, scratch: Path) -> Path:
    """Build and test in `scratch`; only a package that passed replaces the earlier one."""
    (result,) = Stage0Recipe.from_file(RECIPE).run_build(
        tool_config=ToolConfiguration(test_strategy="native"),
        output_dir=scratch / "output",
        channels=[channel],
        progress_callback=SimpleProgressCallback(),
    )
    shutil.rmtree(OUTPUT, ignore_errors=True)
    (OUTPUT / "noarch").mkdir(parents=True)
    package = shutil.copy(result.packages[0], OUTPUT / "noarch")
    asyncio.run(index_fs(OUTPUT))
    return Path(package)


async def install(channel: str, prefix: Path) -> None:
    """Solve for the built package, and install it into a new `prefix`."""
    records = await rattler.solve(
        [OUTPUT.as_uri(), channel], ["assayport"], virtual_packages=rattler.VirtualPackage.detect()
    )
    await rattler.install(records, prefix, show_progress=False)


def main() -> None:
    """Parse the options, and build."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--channel", choices=["auto", "conda-forge", "local"], default="auto")
    parser.add_argument("--install", type=Path, metavar="PREFIX", help="then install it here")
    options = parser.parse_args()
    channel = dependency_channel(options.channel)
    with tempfile.TemporaryDirectory() as scratch:
        if channel != "conda-forge":
            # Local packages change under one name, so they stay out of the user's own cache.
            os.environ["RATTLER_CACHE_DIR"] = str(Path(scratch, "cache"))
        print(f"Built and tested {build(channel, Path(scratch))}")
        if options.install:
            asyncio.run(install(channel, options.install))


if __name__ == "__main__":
    main()

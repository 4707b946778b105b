"""Runs in a process of their own, on this tree or on a released commit, and their records."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .running import record

PACKAGE = Path(__file__).resolve().parent
Records = dict[str, dict]


def site_of(release: str) -> Path:
    """The folder that holds a release's package: the one named, or a commit built into a cache."""
    if (Path(release) / "pystenmin").is_dir():
        return Path(release).resolve()
    git = ["git", "-C", str(PACKAGE.parents[1])]
    found = subprocess.run(
        [*git, "rev-parse", "--verify", "--quiet", f"{release}^{{commit}}"],
        capture_output=True,
        text=True,
    )
    if found.returncode:
        raise ValueError(f"{release} is neither a commit nor a folder with pystenmin in it")
    commit = found.stdout.strip()
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    cache = Path(os.environ.get("PYSTENMIN_BENCH_CACHE") or user_cache / "pystenmin-bench")
    site = cache / f"{commit[:12]}-{sys.implementation.cache_tag}"
    if not site.exists():
        print(f"building {release} into {site}", file=sys.stderr)
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as work:
            archive = subprocess.run([*git, "archive", commit], capture_output=True, check=True)
            subprocess.run(["tar", "-x", "-C", work], input=archive.stdout, check=True)
            install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
            subprocess.run([*install, "--target", f"{work}/site", work], check=True)
            Path(work, "site").rename(site)
    return site


def _digest(files: list[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()[:8]


def records_file(results: Path, site: Path, generated: bool) -> Path:
    """Named after the bytes of the build and of the campaign, so that no record is ever stale."""
    build = [path for path in (site / "pystenmin").rglob("*") if path.suffix in (".py", ".so")]
    sources = ["axes", "landscape", "problem", "judging"] if generated else ["../suite/cutest"]
    campaign = _digest([PACKAGE / f"{name}.py" for name in (*sources, "running")])
    kind = "seeds" if generated else "cutest"
    return results / "campaign" / f"{_digest(build)}.{kind}.{campaign}.jsonl"


def collect(keys: list[str], site: Path, results: Path) -> Records:
    """The records of these runs. Those that are not yet stored are run, and stored as they end."""
    path = records_file(results, site, generated=keys[0].isdigit())
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+", buffering=1) as file:
        file.seek(0)
        records = {entry["key"]: entry for entry in map(json.loads, file)}
        missing = [key for key in keys if key not in records]
        print(f"{site}: {len(missing)} runs to make, into {path}", file=sys.stderr)
        for entry in _run(missing, site):
            records[entry["key"]] = entry
            file.write(json.dumps(entry) + "\n")
    return {key: records[key] for key in keys}


def _run(keys: list[str], site: Path) -> Iterator[dict]:
    """A run that kills its process is recorded as having raised, and the rest go on."""
    path = os.pathsep.join([str(site), str(PACKAGE.parent)])
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    while keys:
        with subprocess.Popen(
            [sys.executable, "-c", f"from {__name__} import serve; serve()", str(site)],
            env={**os.environ, **one_thread, "PYTHONPATH": path},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as worker:
            worker.stdin.write(" ".join(keys))
            worker.stdin.close()
            done = 0
            for line in worker.stdout:
                done += 1
                yield json.loads(line)
        if worker.returncode > 0:
            raise RuntimeError(f"the campaign itself failed at {keys[done]}")
        if keys := keys[done:]:
            said = f"killed by signal {-worker.returncode}"
            yield {"key": keys.pop(0), "findings": ["raised"], "said": said, "seconds": 0}


def serve() -> None:
    """The worker: keys on its input, and a record on each line of its output."""
    keys = sys.stdin.read().split()
    import pystenmin

    if Path(pystenmin.__file__).resolve().parents[1] != Path(sys.argv[1]):
        sys.exit(f"{pystenmin.__file__} hides the build in {sys.argv[1]}")
    for key in keys:
        print(json.dumps(record(key)), flush=True)

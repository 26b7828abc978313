"""Other commits of this repository, unpacked for comparison."""

import io
import subprocess
import tarfile
from pathlib import Path


def unpack(revision: str, folder: Path) -> None:
    content = subprocess.run(["git", "archive", revision], check=True, stdout=subprocess.PIPE)
    with tarfile.open(fileobj=io.BytesIO(content.stdout)) as archive:
        archive.extractall(folder, filter="data")

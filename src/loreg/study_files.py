"""Where the study's Snakefile, configs, profiles and resources are."""

from pathlib import Path

PACKAGE = Path(__file__).parent
# A wheel has a copy of the checkout's files here. An editable install uses the checkout's own.
PACKAGED = PACKAGE / "packaged"
FOLDER = PACKAGED if (PACKAGED / "Snakefile").exists() else PACKAGE.parent.parent
SNAKEFILE = str(FOLDER / "Snakefile")

"""Public data sets whose network is partly known from outside. Planning the workflow imports it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

import numpy as np

from loreg.datasets.real.files import PublicFile
from loreg.files import PathLike

if TYPE_CHECKING:
    from loreg.datasets.real.readers import RealData

NULL_STOCKS = 200


@dataclass(frozen=True)
class RealSet:
    label: str
    # What makes an edge plausible.
    truth: str
    # A function of ``readers``, which takes the paths of the files.
    reader: str = ""
    files: tuple[PublicFile, ...] = ()
    # A random change, made anew in each replicate.
    disturb: Callable[[np.ndarray, np.random.Generator], np.ndarray] | None = None
    has_edges: bool = True

    def load(self, folder: PathLike) -> "RealData":
        paths = [file.verified(folder, self.remedy(folder)) for file in self.files]
        data = resolve_name(f"loreg.datasets.real.readers:{self.reader}")(*paths)
        if self.has_edges:
            return data
        values = data.values[:, :NULL_STOCKS]
        return data._replace(values=values, plausible=np.zeros((values.shape[1],) * 2, bool))

    def remedy(self, folder: PathLike) -> str:
        addresses = "".join(f"\n  {file.address}" for file in self.files)
        return (
            f"Put these files, unchanged, in {Path(folder).resolve()}, or name the folder that "
            f"holds them in the config's real_data.folder:{addresses}\n"
            "For a report without them, run again with --config real_data=false."
        )


def _files(folder: str, checksums: dict[str, str]) -> tuple[PublicFile, ...]:
    address = f"https://raw.githubusercontent.com/{folder}"
    return tuple(PublicFile(f"{address}/{name}", sha256) for name, sha256 in checksums.items())


_STOCKS = RealSet(
    "Stock returns",
    "both stocks are in one sector",
    "stock_returns",
    _files(
        "cran/huge/3bff80f158fb1ff2069dbda50f532bd7ed730130/data",
        {"stockdata.rda": "e38106c30660cc759e2ad199be0d618cd035bbbd40d7236e93cdc7c5931107d6"},
    ),
)
_NULL_STOCKS = replace(_STOCKS, truth="never: the change leaves no edge", has_edges=False)
_SACHS = RealSet(
    "Protein signalling",
    "it is one of the 18 consensus arcs",
    "sachs",
    _files(
        "FenTechSolutions/CausalDiscoveryToolbox/d0bc352534dcbfac19a84a1bb05f33fe311378d2"
        "/cdt/data/resources",
        {
            "cyto_full_data.csv": (
                "fc331dcd0bc1d8765986b88cd1d23dd5a3f52e4ffc299fdf96de9d522ddf01aa"
            ),
            "cyto_full_target.csv": (
                "398bc137b2669432ef12e0c57d3783fa876c1c7e2377577d3e75410f085485f6"
            ),
        },
    ),
)

REAL_SETS = {
    "mice": RealSet(
        "Mouse genotypes",
        "both markers are on one chromosome",
        "mice",
        _files(
            "cran/BGLR/0b9951a1560a6055503acf525b9650e89105f3e1/data",
            {"mice.RData": "5aec95f7736460cbc98f90fbf02dc12693786d24353bea054768c0da8ae9e3a5"},
        ),
    ),
    "arabidopsis": RealSet(
        "Arabidopsis genotypes",
        "the markers are adjacent",
        "arabidopsis",
        _files(
            "cran/netgwas/263f4fc22e991d35c5ae65aa5beb51eaa45aab2b/data",
            {"CviCol.RData": "5c615914c2d744d76b8761eda601b40c0e721e0d9f16181fa0ee08d8d3822c20"},
        ),
    ),
    "stocks": _STOCKS,
    "personality": RealSet(
        "Personality items",
        "both items are in one of the 27 facets",
        "personality",
        _files(
            "cran/psychTools/79df5145fe5505cc14aaa7b46847b240c8556548/data",
            {
                "spi.rda": "2c1540ad6c54511ccb7fa7d7d2e54a44eb385ccf3c2a610639479dbfad4d47d1",
                "spi.keys.rda": "e1f04911d161c4e169d793c545bc460d25a9be1f3a38986c40c94888c9292dbe",
            },
        ),
    ),
    "sachs": _SACHS,
    "sachs_shuffled": replace(
        _SACHS,
        label="Protein signalling, rows shuffled",
        disturb=lambda values, rng: rng.permutation(values),
    ),
    "stock_prices": replace(_STOCKS, label="Stock prices", reader="stock_prices"),
    "stocks_shuffled": replace(
        _NULL_STOCKS,
        label="Stock returns, each column shuffled",
        disturb=lambda values, rng: rng.permuted(values, axis=0),
    ),
    "stocks_random_signs": replace(
        _NULL_STOCKS,
        label="Stock returns with random signs",
        disturb=lambda values, rng: values * rng.choice([-1, 1], values.shape),
    ),
}
# Those that a config gets unless it names its own. The others are changed copies.
USUAL_SETS = ("mice", "arabidopsis", "stocks", "personality", "sachs")


def download(path: PathLike) -> None:
    """Fetch the file that ``path`` is named after."""
    owners = {file.name: (file, each) for each in REAL_SETS.values() for file in each.files}
    path = Path(path)
    file, owner = owners[path.name]
    file.download(path.parent, owner.remedy(path.parent))

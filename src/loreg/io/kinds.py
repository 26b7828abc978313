"""What kind of thing each cell is, and the number that it spells."""

import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

# Bits of a cell's kind. "12" is a number with either decimal mark; "1.234" is POINT and
# GROUPED_COMMA. STORED is a fraction that a binary format holds as a number.
BLANK, MISSING, POINT, COMMA, GROUPED_POINT, GROUPED_COMMA, STORED = (1 << bit for bit in range(7))
TEXT = 0
WHOLE = POINT | COMMA
NUMBER = POINT | COMMA | GROUPED_POINT | GROUPED_COMMA | STORED
FITS_MARK = {".": POINT | GROUPED_POINT | STORED, ",": COMMA | GROUPED_COMMA | STORED}

GROUP_MARKS = " '\u2019\u00a0\u202f\u2009"
MINUS = "\u2212"
PADDING = " \0\t\r\n\x1a\u00a0\u200b\u202f\u3000\ufeff"
SIGN = f"[+{MINUS}-]?"
PATTERNS = {
    BLANK: "",
    MISSING: r"(?i:|na|n/a|#n/a|<na>|-?nan|null|none|\.)",
    POINT: rf"{SIGN}((\d+\.?\d*|\.\d+)([eE]{SIGN}\d+)?|(?i:inf|infinity))",
    COMMA: rf"{SIGN}((\d*,)?\d+([eE]{SIGN}\d+)?|(?i:inf|infinity))",
    GROUPED_POINT: rf"{SIGN}[1-9]\d{{0,2}}([,{GROUP_MARKS}]\d{{3}})+(\.\d+)?",
    GROUPED_COMMA: rf"{SIGN}[1-9]\d{{0,2}}([.{GROUP_MARKS}]\d{{3}})+(,\d+)?",
}


def is_whole(kinds: np.ndarray) -> np.ndarray:
    return kinds & WHOLE == WHOLE


def is_number(kinds: np.ndarray) -> np.ndarray:
    return kinds & NUMBER > 0


def is_filled(kinds: np.ndarray) -> np.ndarray:
    return kinds & BLANK == 0


def trimmed(cells: list[str]) -> pa.Array:
    return pc.utf8_trim(pa.array(cells, pa.string()), PADDING)


def normalized(cell: str) -> str:
    """One spelling for names that look the same."""
    return unicodedata.normalize("NFC", cell.strip(PADDING))


def kinds_of(text: pa.Array) -> np.ndarray:
    """The bits of each cell. Plain numbers are most cells, and are spared most patterns."""
    is_plain = _matches(text, POINT)
    point = pc.find_substring(text, ".").to_numpy()
    kinds = np.where(point < 0, np.uint8(WHOLE), np.uint8(POINT))
    has_three_decimals = (point >= 0) & (pc.binary_length(text).to_numpy() - point == 4)
    if (suspects := is_plain & has_three_decimals).any():
        kinds[suspects] |= _bits(text.filter(suspects), [GROUPED_COMMA])
    if not is_plain.all():
        kinds[~is_plain] = _bits(text.filter(~is_plain), [bit for bit in PATTERNS if bit != POINT])
    return kinds


def _matches(text: pa.Array, bit: int) -> np.ndarray:
    return pc.match_substring_regex(text, f"^({PATTERNS[bit]})$").to_numpy(zero_copy_only=False)


def _bits(text: pa.Array, bits: list[int]) -> np.ndarray:
    kinds = np.zeros(len(text), dtype=np.uint8)
    for bit in bits:
        kinds[_matches(text, bit)] |= bit
    return kinds


def numbers_of(text: pa.Array, kinds: np.ndarray, decimal: str) -> np.ndarray:
    """The values, NaN wherever a cell is no number with that decimal mark."""
    grouped, thousands = (GROUPED_POINT, ",") if decimal == "." else (GROUPED_COMMA, ".")
    text = pc.if_else(kinds & FITS_MARK[decimal] > 0, text, "nan")
    if (kinds & grouped).any():
        text = pc.replace_substring_regex(text, f"[{thousands}{GROUP_MARKS}]", "")
    if decimal == ",":
        text = pc.replace_substring(text, ",", ".")
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pc.replace_substring(text, MINUS, "-")
    return text.cast(pa.float64()).to_numpy()

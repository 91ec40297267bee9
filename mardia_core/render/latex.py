"""Any text as LaTeX that pdflatex compiles with no package."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega"
)
_CAPITAL_GREEK = (
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
)
_MATH = {
    "≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "±": "pm", "×": "times", "·": "cdot",
    "∞": "infty", "→": "rightarrow", "←": "leftarrow", "∂": "partial", "∆": "Delta", "∑": "Sigma",
    "√": "surd", "∇": "nabla",
}  # fmt: skip
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u",
    "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c",
}  # fmt: skip
_TINY_PVALUE = re.compile(r"(^|p = |(?:\\textless\{\}|\$\\le\$) )(\d(?:\.\d)?)e-0?(\d+)\b")


def _alphabet(first: str, names: str) -> dict[str, str]:
    """Greek letters that look like Latin ones have no command."""
    return {
        chr(ord(first) + place): f"$\\{name}$" if len(name) > 1 else name
        for place, name in enumerate(names.split())
    }


_SIGNS = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}",
    "*": "{*}", "−": "$-$", "“": "``", "”": "''", "‘": "`", "’": "'", "–": "--", "—": "---",
    "°": r"$^\circ$", "€": r"\texteuro{}", "£": r"\pounds{}", "‰": r"\textperthousand{}",
    "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}",
    "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "⁄": "/",
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"$\\{name}$" for sign, name in _MATH.items()},
    **{sign: f"$^{{{plain}}}$" for sign, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True)},
    **{sign: f"$_{plain}$" for plain, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **_alphabet("α", _GREEK),
    **_alphabet("Α", _CAPITAL_GREEK),
}  # fmt: skip


def in_latex(text: str) -> str:
    quoted = re.sub(r'"([^"]*)"', r"“\1”", text).replace('"', "”")
    escaped = "".join(map(_letter, unicodedata.normalize("NFC", quoted)))
    return _TINY_PVALUE.sub(r"\1$\2\\times 10^{-\3}$", escaped)


def _letter(letter: str) -> str:
    """One for which LaTeX has no glyph, such as 温, is given by its code point."""
    if letter in _SIGNS:
        return _SIGNS[letter]
    if letter.isascii() and letter.isprintable():
        return letter
    parts = unicodedata.normalize("NFKD", letter)  # also takes the ohm and micro signs to Greek
    if len(parts) == 2 and parts[0].isascii() and parts[1] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1]]}{{{parts[0]}}}"
    if parts != letter:
        return "".join(map(_letter, parts))
    return f"{{[}}U+{ord(letter):04X}{{]}}"

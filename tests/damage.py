"""Damaged copies of a good file, for fuzzing its reader."""

import re

from hypothesis import strategies as st

_WORDS = [
    *("", "0", "-1", "7", "0.5", "1,5", "1e400", "1e14", "1e-320", "9" * 30, "nan", "inf", "-inf"),
    *(
        "\n",
        "\t",
        " ",
        '"',
        ";",
        ",",
        "|",
        "(",
        ")",
        "<",
        ">",
        "@",
        "//",
        "..",
        "\0",
        "\u0663",
        "\u00b2",
    ),
]


@st.composite
def damaged(draw, text):
    """The text with a few of its words replaced, perhaps a line moved, perhaps its end cut off."""
    words = re.findall(r"[\w.]+|\W", text)
    others = st.sampled_from(_WORDS) | st.sampled_from(words.copy())
    for _ in range(draw(st.integers(1, 3))):
        words[draw(st.integers(0, len(words) - 1))] = draw(others)
    lines = "".join(words).split("\n")
    if draw(st.integers(0, 3)) == 3:
        lines[draw(st.integers(0, len(lines) - 1))] = draw(st.sampled_from(lines.copy()))
    text = "\n".join(lines)
    return text[: draw(st.integers(0, len(text)))] if draw(st.integers(0, 5)) == 5 else text

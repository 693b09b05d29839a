"""Users' text on a page."""

import html
import re
from collections.abc import Iterable, Sequence

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji, icons and arrows after it has read the escapes, so these need breaking up as well.
_LIVE_ANYWAY = re.compile(r"(?<=:)(?=[^\s\d])|(?<=@)(?=\S)|(?<=www)(?=\.)|(?<=[-<>])(?=[-=>])|(?<=:)(?=\d+:)", re.I)
_WORD_JOINER = "\u2060"


def escape(text: object) -> str:
    """Text that shows as typed wherever Markdown is live: messages, captions, labels, metrics and help.

    st.error(escape(error)); st.markdown(f"**{escape(name)}** is chosen")
    """
    one_line = " ".join(str(text).split())
    return _PUNCTUATION.sub(r"\\\g<0>", _LIVE_ANYWAY.sub(_WORD_JOINER, one_line))


def plain_table(headings: Sequence[str], rows: Iterable[tuple[str, Sequence[str | list[str]]]]) -> str:
    """HTML for `st.html`. Each row has a label, and a cell for each heading: a text, or several lines.

    A data frame would neither wrap a long cell nor show as text to a screen reader.
    """
    head = "".join(f"<th>{html.escape(heading)}</th>" for heading in headings)
    body = ""
    for label, cells in rows:
        data = "".join(f"<td>{_lines(cell)}</td>" for cell in cells)
        body += f'<tr><th scope="row">{html.escape(label)}</th>{data}</tr>'
    top = f"<thead><tr><td></td>{head}</tr></thead>" if headings else ""
    return f'<div class="emsp-plans"><table>{top}<tbody>{body}</tbody></table></div>'


def _lines(cell: str | list[str]) -> str:
    return html.escape(cell) if isinstance(cell, str) else "".join(f"<div>{html.escape(line)}</div>" for line in cell)

"""Users' text on a page."""

import html
import re
from collections.abc import Sequence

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


def plain_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """HTML for `st.html`. Each row has a label, and then a cell for each heading."""
    head = "".join(f"<th>{html.escape(heading)}</th>" for heading in headings)
    body = ""
    for label, *cells in rows:
        data = "".join(f"<td>{html.escape(cell)}</td>" for cell in cells)
        body += f'<tr><th scope="row">{html.escape(label)}</th>{data}</tr>'
    top = f"<thead><tr><td></td>{head}</tr></thead>" if headings else ""
    return f'<div class="emsp-plans"><table>{top}<tbody>{body}</tbody></table></div>'

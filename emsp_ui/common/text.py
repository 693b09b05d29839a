"""Users' text on a page."""

import re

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

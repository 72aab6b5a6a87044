"""The command's errors and warnings, in Python's terms."""

import os
import re
from collections.abc import Collection
from pathlib import Path


class Error(ValueError):
    """The command refused an argument, or could not do the job within its memory or disk."""


class InfeasibleError(Error):
    """The model forbids every labeling."""


class ResultWarning(UserWarning):
    """Something was assumed about the input, or the result may be wrong."""


_FLAG = re.compile(r"(?<!\S)--(?P<name>[a-z]+(?:-[a-z]+)*)(?: (?:(?P<word>auto|none|astra|skimage|[\d.]+[KMGT]iB)|(?P<number>\d+(?:\.\d+)?))\b)?")


def reword(message: str, folder: Path, keywords: Collection[str]) -> str:
    """Turn flags into keywords, and the files in the folder into the arguments that they are named after."""

    def as_keyword(flag: re.Match[str]) -> str:
        name = flag["name"].replace("-", "_")
        if name not in keywords:
            return flag[0]
        if flag["word"]:
            return f'{name}="{flag["word"]}"'
        return f"{name}={flag['number'] or ('True' if name in ('volume', 'follow_links', 'confidence') else '')}"

    message = message.replace(f"{folder}{os.sep}", "").replace("unsupported .npy file: ", "")
    return _FLAG.sub(as_keyword, message)

"""Checks that docs/reference.md lists every name in namespace calor, so none is public by accident.

usage: public_names.py <root of calor>
"""

import pathlib
import re
import sys

ROOT = pathlib.Path(sys.argv[1])
# Relies on the layout that clang-format gives: a namespace's own declarations start a line.
DETAIL = re.compile(r"^namespace (calor::)?detail \{.*?^\}  // namespace (calor::)?detail", re.M | re.S)
TYPE = re.compile(r"^(?:enum class|class|struct|concept|using) (\w+)\b(?!::)", re.M)
FUNCTION = re.compile(r"^(?!template|namespace)[\w\[][^(\n=]*?\b([a-z]\w*)\(", re.M)

names = set()
for header in (ROOT / "include").rglob("*.hpp"):
    public = DETAIL.sub("", header.read_text(encoding="utf-8"))
    names.update(TYPE.findall(public), FUNCTION.findall(public))

page = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
listed = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]*)`", page))))
assert {"Stepper", "steady_state", "TimeScheme"} <= names, "the headers were not understood"
assert names <= listed, f"move to namespace detail, or list in the reference: {sorted(names - listed)}"

"""Reading and tampering with what certify and catalogue write."""

import hashlib
import zipfile
from pathlib import Path

from pypdf import PdfReader


def edit(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new, 1), encoding="utf-8")


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def members(path):
    with zipfile.ZipFile(path) as bundle:
        return {name: bundle.read(name) for name in bundle.namelist()}


def repack(files, *, rehash=False, folder=""):
    if rehash:
        sums = {n: hashlib.sha256(files[n]).hexdigest() for n in files if n != "SHA256SUMS"}
        files["SHA256SUMS"] = "".join(f"{sums[n]}  {n}\n" for n in sums).encode()
    with zipfile.ZipFile("changed.zip", "w") as bundle:
        for name, content in files.items():
            bundle.writestr(folder + name, content)
    return "changed.zip"


def places(outcome):
    assert outcome.code == 1
    return {(found["place"], found["item"]) for found in outcome.json["differences"]}

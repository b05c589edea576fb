"""A signed certificate, judged by poppler and by `verify`, whole and tampered with."""

import asyncio
import io
import re
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from documents import members, pages, places, repack
from pypdf import PdfReader, PdfWriter

from hxlab.data import example_folder
from hxlab.pipeline import query
from hxlab.reports import certify
from hxlab.sizing import load_key, verify
from hxlab.sizing.certification.bundle import fingerprint_of, open_bundle
from hxlab.sizing.certification.signature import read_signature

PDF, BUNDLE, INNER = "certificate-0002.pdf", "certificate-0002.zip", "certificate.pdf"
JSON = ("--format", "json")


@pytest.fixture(scope="module")
def issued(archive, make_key, tmp_path_factory):
    folder = tmp_path_factory.mktemp("signed")
    shutil.copytree(archive, folder, dirs_exist_ok=True)
    make_key(folder / "lab", key=rsa.generate_private_key(65537, 2048))
    make_key(folder / "other")
    claim, key = (
        example_folder("certificate") / "claim.toml",
        load_key(folder / "lab.p12", "secret"),
    )
    certify(folder / "hxlab.duckdb", claim, out=folder, sign=key)
    return folder


@pytest.fixture
def signed(lab, issued, monkeypatch):
    """The command, with no network, beside an unsigned certificate 1 and a signed 2."""
    shutil.copytree(issued, Path(), dirs_exist_ok=True)
    for name in ("connect", "connect_ex"):
        monkeypatch.setattr(socket.socket, name, lambda *_: pytest.fail("it used the network"))
    monkeypatch.delenv("HXLAB_KEY_PASSWORD", raising=False)
    return lab


def pdfsig(path):
    if not shutil.which("pdfsig"):
        pytest.skip("poppler's pdfsig is not installed")
    return subprocess.run(["pdfsig", "-nocert", path], capture_output=True, text=True).stdout


def with_pdf(pdf):
    return repack(members(BUNDLE) | {INNER: pdf}, rehash=True)


def test_poppler_accepts_the_signature_and_the_file_stays_pdfa(signed):
    pdf = Path(PDF).read_bytes()
    assert "Signed digitally with the key of Example Laboratory" in pages(PDF)[0]
    assert PdfReader(PDF).xmp_metadata.pdfaid_part == "2"
    assert not re.search(rb"%%EOF\d", pdf)
    for expected in ("Signature is Valid", "Total document signed", "ETSI.CAdES.detached"):
        assert expected in pdfsig(PDF)


@pytest.mark.parametrize(
    ("bundle", "trust", "code", "assurance"),
    [
        ("certificate-0001.zip", "lab", 1, "consistent"),
        (BUNDLE, None, 0, "signed"),
        (PDF, "lab", 0, "trusted"),
        (BUNDLE, "other", 1, "signed"),  # another key under the very same name
    ],
)
def test_verify_tells_three_standings_apart(signed, bundle, trust, code, assurance):
    done = signed("verify", bundle, *JSON, *(["--trust", f"{trust}.pem"] if trust else []))
    assert (done.code, done.json["matches"], done.json["assurance"]) == (code, not code, assurance)
    named = None if assurance == "consistent" else "Example Laboratory"
    assert (done.json["signer"] or {}).get("name") == named
    assert ("give it with --trust" in done.err) == (assurance == "signed" and not trust)


def test_one_changed_byte_fails_poppler_and_verify(signed):
    pdf = (
        Path(PDF).read_bytes().replace(b"Test certificate EX-0002", b"Test certificate EX-0003", 1)
    )
    assert places(signed("verify", with_pdf(pdf), *JSON)) == {(INNER, "signature")}
    Path(PDF).write_bytes(pdf)
    assert places(signed("verify", BUNDLE, *JSON)) == {(PDF, "content")}
    assert "Digest Mismatch" in pdfsig(PDF)


def test_a_swapped_or_extended_pdf_fails(signed):
    pdf, other = Path(PDF).read_bytes(), Path("certificate-0001.pdf").read_bytes()
    fingerprint = PdfReader(PDF).metadata["/Keywords"].encode()
    extended, writer = io.BytesIO(), PdfWriter(PDF, incremental=True)
    writer.add_blank_page()
    writer.write(extended)
    pasted = other + b"\n%" + fingerprint
    for forged, item in (
        (pasted, "signer"),
        (load_key("other.p12", "secret").sign(pasted), "signer"),
        (extended.getvalue(), "signature"),
        (pdf[:-100], "signature"),
    ):
        assert (INNER, item) in places(signed("verify", with_pdf(forged), *JSON))


def test_a_fingerprint_in_the_signatures_own_padding_is_not_signed(signed):
    files = members(BUNDLE)
    files["claim.toml"] += b"# another claim\n"
    with open_bundle(repack(files, rehash=True)) as bundle:
        fingerprint = fingerprint_of(bundle.listed_sums()).encode()
    pdf = files[INNER].replace(b"0" * 64 + b">", fingerprint + b">", 1)
    assert fingerprint in pdf
    done = signed("verify", repack(files | {INNER: pdf}, rehash=True), "--trust", "lab.pem", *JSON)
    assert places(done) == {(INNER, "fingerprint")}


def test_a_key_that_cannot_sign_uses_no_number(signed, make_key, monkeypatch):
    make_key("expired", days=(-30, -1))
    make_key("short", key=rsa.generate_private_key(65537, 1024))
    assert "set HXLAB_KEY_PASSWORD" in signed("certify", "claim.toml", "--sign", "lab.p12").err
    for key, password, said in (
        ("lab.p12", "wrong", "the password is wrong"),
        ("lab.pem", "secret", "is not a PKCS #12 file"),
        ("absent.p12", "secret", "absent.p12"),
        ("expired.p12", "secret", "valid only from"),
        ("short.p12", "secret", "1024 bits"),
    ):
        monkeypatch.setenv("HXLAB_KEY_PASSWORD", password)
        done = signed("certify", "claim.toml", "--sign", key)
        assert (done.code, said in done.err) == (2, True), done.err
    assert signed("certify", "claim.toml", "--sign", "lab.p12", "--draft").code == 2
    assert len(query("hxlab.duckdb", "FROM certificates")) == 2
    assert signed("verify", BUNDLE, "--trust", "claim.toml").code == 2


def test_no_secret_is_kept_and_a_reprint_is_signed_alike(signed, make_key, monkeypatch):
    password = "pässword 7f3a"
    make_key("curve", password=password.encode())
    monkeypatch.setenv("HXLAB_KEY_PASSWORD", password)
    done = signed("certify", "claim.toml", "--sign", "curve.p12", *JSON)
    assert (done.json["number"], done.json["signer"]["name"]) == ("EX-0003", "Example Laboratory")
    kept = [*members("certificate-0003.zip").values(), Path("hxlab.duckdb").read_bytes()]
    kept += [(done.out + done.err + repr(load_key("curve.p12", password))).encode()]
    for secret in (password.encode(), Path("curve.p12").read_bytes()[-200:], b"curve.p12"):
        assert not any(secret in each for each in kept)
    assert signed("certify", "--reprint", "3", "--out", "again").code == 0
    assert signed("verify", "again/certificate-0003.pdf", "--trust", "curve.pem").code == 0
    assert "Signature is Valid" in pdfsig("again/certificate-0003.pdf")


def test_a_notebook_signs_and_verifies_though_its_event_loop_is_running(signed):
    async def cell():
        pdf = load_key("lab.p12", "secret").sign(Path("certificate-0001.pdf").read_bytes())
        return read_signature(pdf).fault, verify(BUNDLE, trust="lab.pem").assurance

    with ThreadPoolExecutor(1) as thread:  # the browser's tests may have left a loop on this one
        assert thread.submit(asyncio.run, cell()).result() == (None, "trusted")

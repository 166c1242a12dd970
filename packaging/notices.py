"""Prints the licences of all that the binary contains, for packaging/build. Fails if one is not permissive."""

import html
import json
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypedDict

# The licences that are allowed, each with words by which its text is known.
PERMISSIVE: dict[str, str] = {
    "MIT": "permission notice",
    "Apache-2.0": "terms and conditions for use, reproduction",
    "Apache-2.0 WITH LLVM-exception": "llvm exceptions to the apache",
    "BSD-2-Clause": "redistributions in binary form",
    "BSD-3-Clause": "endorse or promote",
    "ISC": "distribute this software for any purpose",
    "0BSD": "distribute this software for any purpose",
    "Zlib": "altered source versions must be plainly marked",
    "BSL-1.0": "boost software license",
    "MIT-0": "permission is hereby granted, free of charge",
    "Unicode-3.0": "unicode license v3",
    "Unlicense": "free and unencumbered software",
    "CC0-1.0": "cc0 1.0 universal",
}
# These bind a changed font, but not the program that embeds it. They are allowed in FONT_CRATE alone.
FONT_LICENCES: dict[str, str] = {"OFL-1.1": "sil open font license", "Ubuntu-font-1.0": "ubuntu font licence"}
FONT_CRATE: str = "epaint_default_fonts"

# A crate may ship a copyleft text that its licence expression omits. Only those that were looked into may pass.
COPYLEFT: re.Pattern[str] = re.compile(r"mozilla public license|gnu (\w+ )?general public license")
KNOWN_COPYLEFT: set[tuple[str, str]] = {("faer", "COPYING.EIGEN.MPL2"), ("self_cell", "LICENSE-GPLv2")}

REMARKS: dict[str, str] = {
    FONT_CRATE: "It bundles the fonts Hack (fonts/Hack-Regular.txt), Noto Emoji (Copyright 2013 Google Inc.; "
    "fonts/OFL.txt), Ubuntu Light (Copyright 2011 Canonical Ltd.; fonts/UFL.txt) and emoji-icon-font "
    "(fonts/emoji-icon-font-mit-license.txt).",
    "faer": "COPYING.EIGEN.MPL2 covers only its divide-and-conquer SVD, which Relievo does not call. "
    "The source of that is in the repository above.",
    "libmimalloc-sys": "It bundles the C source of mimalloc, whose licence is under c_src.",
    "self_cell": "Relievo takes it under Apache-2.0, not under the GPL.",
}

NOTICE_FILE: re.Pattern[str] = re.compile(r"(un)?licen[cs]e|copying|copyright|notice|authors|patents", re.IGNORECASE)


class Package(TypedDict):
    name: str
    version: str
    source: str | None
    license: str | None
    authors: list[str]
    repository: str | None
    manifest_path: str


@dataclass
class Part:
    name: str
    licence: str
    authors: str
    repository: str
    remarks: list[str] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)


class Refusal(Exception):
    """Why the binary cannot be packaged."""


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout.strip()


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="replace")


def words(text: str) -> str:
    return " ".join(text.lower().split())


def rust_documents() -> Path:
    return Path(output_of("rustc", "--print", "sysroot"), "share/doc/rust")


def options(expression: str) -> list[list[str]]:
    """The ways to satisfy an SPDX expression, each as the licences that then all apply."""
    tokens: list[str] = re.findall(r"[()]|[^\s()]+(?: WITH [^\s()]+)?", expression.replace("/", " OR "))

    def take(token: str) -> bool:
        return tokens[:1] == [token] and bool(tokens.pop(0))

    def single() -> list[list[str]]:
        if not take("("):
            return [[tokens.pop(0)]] if tokens else []
        inner: list[list[str]] = either()
        return inner if take(")") else []

    def both() -> list[list[str]]:
        left: list[list[str]] = single()
        return [a + b for b in both() for a in left] if take("AND") else left

    def either() -> list[list[str]]:
        left: list[list[str]] = both()
        return left + either() if take("OR") else left

    found: list[list[str]] = either()
    return [] if tokens else found


def standard_text(licence: str) -> str:
    for path in (rust_documents() / "licenses" / f"{licence}.txt", Path("/usr/share/common-licenses", licence)):
        if path.is_file():
            return read(path)
    raise Refusal(f"there is no standard text of {licence} on this machine")


def settle(part: Part, crate: str) -> Part:
    """Checks that the part has a permissive option, and supplies the text of that if it lacks it."""
    allowed: dict[str, str] = PERMISSIVE | (FONT_LICENCES if crate == FONT_CRATE else {})
    choices: list[list[str]] = [option for option in options(part.licence) if set(option) <= allowed.keys()]
    if not choices:
        raise Refusal(f"{part.name} has no permissive licence: {part.licence or 'it declares none'}")
    for name, text in part.texts.items():
        if COPYLEFT.search(words(text)) and (crate, name) not in KNOWN_COPYLEFT:
            raise Refusal(f"{part.name} ships copyleft terms in {name}; find out what they cover, and see KNOWN_COPYLEFT")

    def is_shipped(licence: str) -> bool:
        # A text in a subfolder is that of something bundled, not the crate's own.
        own: list[str] = [text for name, text in part.texts.items() if "/" not in name or licence in FONT_LICENCES]
        return any(allowed[licence] in words(text) for text in own)

    lacking: list[list[str]] = [[licence for licence in option if not is_shipped(licence)] for option in choices]
    for licence in min(lacking, key=len):
        part.remarks.append(f"It comes without the text of {licence}, so the standard text stands in for that.")
        part.texts[f"standard {licence}"] = standard_text(licence)
    return part


def shipped_texts(folder: Path) -> dict[str, str]:
    texts: dict[str, str] = {}
    for path in sorted(folder.rglob("*")):
        name: Path = path.relative_to(folder)
        if not path.is_file() or path.suffix == ".rs" or name.parts[0] in ("tests", "examples", "benches"):
            continue
        is_of_font: bool = path.suffix == ".txt" and any(path.parent.glob("*.[ot]tf"))
        if is_of_font or any(NOTICE_FILE.match(step) for step in name.parts):
            texts[name.as_posix()] = read(path)
    # Some crates, such as bevy_mikktspace, give a notice only as a comment there.
    source: Path = folder / "src/lib.rs"
    comments: list[str] = re.findall(r"(?m)(?:^//.*\n)+|^/\*(?s:.*?)\*/", read(source)) if source.is_file() else []
    for comment in comments:
        text: str = re.sub(r"(?m)^(//[/!]?|/\*+| ?\*+/?) ?", "", comment)
        notice: re.Match[str] | None = re.search(r"(?m)^.*Copyright (\([cC]\)|©|\d)", text)
        if notice and any(mark in words(text) for mark in PERMISSIVE.values()):
            texts["the notice in lib.rs"] = text[notice.start() :].split("\n# ")[0]
    return texts


def crates(host: str) -> Iterator[Part]:
    # `cargo metadata` alone would count the features of tests, and macros, which run only in the compiler.
    tree: str = output_of("cargo", "tree", "--locked", "--target", host, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked: set[tuple[str, str]] = set(re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE))
    metadata: str = output_of("cargo", "metadata", "--locked", "--format-version", "1", "--filter-platform", host)
    packages: list[Package] = json.loads(metadata)["packages"]
    known: dict[tuple[str, str], Package] = {(package["name"], package["version"]): package for package in packages}
    for crate, version in sorted(linked):
        if crate == "relievo":
            continue
        package: Package = known[crate, version]
        part: Part = Part(
            f"{crate} {version}",
            package["license"] or "",
            ", ".join(package["authors"]),
            package["repository"] or "",
            [REMARKS[crate]] if crate in REMARKS else [],
            shipped_texts(Path(package["manifest_path"]).parent),
        )
        yield settle(part, crate)
        if crate == "egui-phosphor":
            remark: str = "The icon font that egui-phosphor bundles. That crate's README gives the licence."
            font: Part = Part("Phosphor Icons", "MIT", "Phosphor Icons", "https://github.com/phosphor-icons/web", [remark])
            yield settle(font, "")


def plain(markup: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def standard_library() -> Iterator[Part]:
    page: Path = rust_documents() / "COPYRIGHT-library.html"
    if not page.is_file():
        raise Refusal(f"{page} is missing; a toolchain from rustup has it")
    sections: re.Match[str] | None = re.search(r'(<h2 id="longer-version">.*)<h2 id="out-of-tree(.*)', read(page), re.DOTALL)
    if not sections:
        raise Refusal(f"{page} has a new layout")

    lines: list[str] = [textwrap.fill(line.strip(), 100) for line in plain(sections[1]).splitlines() if line.strip()]
    texts: dict[str, str] = {"COPYRIGHT": "\n".join(lines)}
    for licence in ("MIT", "Apache-2.0", "Unicode-3.0", "BSD-2-Clause", "LLVM-exception"):
        texts[licence] = standard_text(licence)
    yield Part(
        f"The Rust standard library {output_of('rustc', '--version').split()[1]}",
        "(MIT OR Apache-2.0) AND Unicode-3.0, with the exceptions in COPYRIGHT",
        "The Rust Project Developers",
        "https://github.com/rust-lang/rust",
        # The toolchain's page omits these.
        [
            "Its compiler-builtins hold ports from LLVM's compiler-rt (Apache-2.0 WITH LLVM-exception) and from musl (MIT).",
            "Its backtraces use addr2line and object (Apache-2.0 OR MIT; https://github.com/gimli-rs), "
            "and adler2, memchr and miniz_oxide, which are listed below.",
        ],
        texts,
    )

    # The page covers every platform; this one's library is made of the crates that lie beside it.
    libraries: Path = Path(output_of("rustc", "--print", "target-libdir"))
    for entry in sections[2].split("<h3>")[1:]:
        title: re.Match[str] | None = re.match(r"\W*([\w-]+?)-(\d+\.[^<]*)</h3>", entry)
        if not title:
            raise Refusal(f"{page} has a new layout")
        if any(libraries.glob(f"lib{title[1].replace('-', '_')}-*.rlib")):
            facts: dict[str, str] = {key: plain(value) for key, value in re.findall(r"<b>(\w+):</b> (.*)</p>", entry)}
            files: list[tuple[str, str]] = re.findall(r"<summary>(.*?)</summary>\s*<pre>(.*?)</pre>", entry, re.DOTALL)
            name: str = f"{title[1]} {title[2]}, in the Rust standard library"
            texts = {plain(file): plain(text) for file, text in files}
            yield settle(Part(name, facts["License"], facts.get("Authors", ""), "", [], texts), title[1])


def document(parts: list[Part]) -> Iterator[str]:
    yield "Third-party software in Relievo\n"
    yield "Each part names its licence and notice files by number. Their texts follow the list."
    yield "Where a standard text stands in, the copyright holders are that part's authors.\n"
    # Texts that differ only in spacing are one.
    numbered: dict[str, tuple[int, str]] = {}
    for part in parts:
        yield part.name
        yield f"  Licence: {part.licence}"
        yield f"  Authors: {part.authors or 'not named; see its texts or its repository'}"
        if part.repository:
            yield f"  Repository: {part.repository}"
        for remark in part.remarks:
            yield textwrap.fill(remark, 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
        for name, text in part.texts.items():
            yield f"  [{numbered.setdefault(' '.join(text.split()), (len(numbered) + 1, text))[0]}] {name}"
        yield ""
    for number, text in numbered.values():
        yield f" Text [{number}] ".center(100, "=") + "\n\n" + text.rstrip().lstrip("\n") + "\n"


def main() -> None:
    try:
        parts: list[Part] = [*standard_library(), *crates(output_of("rustc", "--print", "host-tuple"))]
    except (Refusal, subprocess.CalledProcessError) as cause:
        sys.exit(f"packaging/build: {cause}")
    sys.stdout.buffer.write("\n".join(document(parts)).encode())


if __name__ == "__main__":
    main()

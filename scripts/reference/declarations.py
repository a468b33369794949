"""Splits a C or C++ header into declarations. It knows only the forms that our headers use."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

TOKEN = re.compile(
    r"""(?P<comment>/\*.*?\*/|//[^\n]*) | (?P<directive>^\#[^\n]*) | (?P<access>^(?:public|private):)
    | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])' | \w+ | .""",
    re.M | re.S | re.X,
)
TYPE = re.compile(r"(?:template <[^>]*> )?(?:typedef )?(?:enum class|enum|class|struct)\b ?(\w*)")
SCOPE = re.compile(r'namespace (\w+)|extern "C"')


@dataclass(frozen=True)
class Declaration:
    name: str
    signature: str
    """A function's is without its body. A type's is whole."""
    comment: str
    body: str = ""


def comment_text(comment: str) -> str:
    inner = re.sub(r"\A/\*\*?| ?\*/\Z", "", comment)
    return re.sub(r"(?m)^ *(?:\*|///?)(?: |$)|\A ", "", inner).strip("\n")


def opening_comment(header: str) -> str:
    return comment_text(header.partition("\n\n")[0])


def declarations(code: str) -> Iterator[Declaration]:
    """Those that are public, with their /** or /// comments. A namespace `detail` is private."""
    comments: list[str] = []
    is_public, tokens = True, TOKEN.finditer(code)
    for token in tokens:
        if token["access"]:
            is_public = token[0] == "public:"
        elif token["comment"] and token[0].startswith(("/**", "///")):
            comments.append(comment_text(token[0]))
        elif token["directive"]:
            if constant := re.match(r"#define (\w+) \S", token[0]):
                yield Declaration(constant[1], token[0], "\n".join(comments))
            comments = []
        elif not (token["comment"] or token[0].isspace()):
            head, body, whole = statement(code, token, tokens)
            if scope := SCOPE.fullmatch(head):
                yield from declarations(body) if scope[1] != "detail" else ()
            elif is_public:
                yield declared(head, body, whole, "\n".join(comments))
            comments = []


def statement(code: str, first: re.Match[str], tokens: Iterator[re.Match[str]]) -> tuple[str, str, str]:
    """Reads to the statement's end. Returns what stands before its braces, what is in them, and all of it."""
    start = code.rfind("\n", 0, first.start()) + 1
    depth, opened, closed = 0, 0, 0
    for token in tokens:
        if token[0] == "{" and depth == 0:
            opened = token.start()
        depth += (token[0] in ("(", "{")) - (token[0] in (")", "}"))
        if token[0] == "}" and depth == 0:
            closed = token.start()
        is_function = closed and not TYPE.match(code, first.start())
        if depth == 0 and (token[0] == ";" or is_function):
            head = textwrap.dedent(code[start : opened or token.start()]).rstrip()
            return head, code[opened + 1 : closed], textwrap.dedent(code[start : token.end()])
    raise ValueError(f"this declaration has no end: {code[start : start + 80]}")


def declared(head: str, body: str, whole: str, comment: str) -> Declaration:
    if (kind := TYPE.match(head)) and body:
        return Declaration(
            kind[1] or re.findall(r"\w*(?=;)", whole[whole.rindex("}") :])[0], whole, comment, body
        )
    # A constructor's initialisers are part of its body.
    head = re.split(r"(?<=\))\s+: ", head)[0]
    after_template = re.sub(r"\Atemplate <.*?>\s+(?=[A-Za-z])", "", head, flags=re.S)
    name = re.search(r"(?<=\(\*)\w+|operator\S+?(?=\()|\w+(?=\(| =|$)", after_template)
    if name is None:
        raise ValueError(f"this declaration has no name: {head}")
    return Declaration(name[0], f"{head};", comment, whole.removeprefix(head))

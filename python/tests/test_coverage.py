"""The package covers all of bundle.h, and its modules are in layers."""

import ctypes
import graphlib
import re
from pathlib import Path

import bundleopt
from bundleopt._errors import BY_CODE
from bundleopt._library import SIGNATURES
from problems import START, distance

ROOT = Path(__file__).resolve().parents[2]
HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "include/bundle.h").read_text(), flags=re.S)
PROTOTYPES = re.findall(r"^(?!typedef)([a-z][a-z_ ]*[ *])(bundle_\w+)\((.*?)\);", HEADER, re.M | re.S)
# Python has its own loop in place of bundle_minimize, so that the oracle may raise.
FUNCTIONS = set(re.findall(r"\b(bundle_\w+)\(", HEADER)) - {"bundle_minimize"}


def c_type(declaration: str) -> object:
    if re.fullmatch(r"\s*const char \*\w*", declaration):
        return ctypes.c_char_p
    if "*" in declaration or "callback" in declaration:
        return ctypes.c_void_p
    whole, real, size = ctypes.c_int, ctypes.c_double, ctypes.c_size_t
    types = {"void": None, "int": whole, "bundle_status": whole, "double": real, "size_t": size}
    return types[declaration.split()[0]]


def test_every_function_is_declared_as_in_the_header() -> None:
    declared = {
        name: [c_type(result), *(c_type(each) for each in arguments.split(",") if each != "void")]
        for result, name, arguments in PROTOTYPES
        if name in FUNCTIONS
    }
    assert declared.keys() == FUNCTIONS
    assert declared == SIGNATURES


def test_every_function_is_used() -> None:
    code = "".join(path.read_text() for path in Path(bundleopt.__file__).parent.glob("*.py"))
    assert set(re.findall(r"\bc\.(bundle_\w+)", code)) == FUNCTIONS


def test_every_method_has_a_test() -> None:
    tests = "".join(path.read_text() for path in Path(__file__).parent.glob("test_*.py"))
    public = {name for name in dir(bundleopt.Solver) if not name.startswith("_")}
    assert public - set(re.findall(r"\.(\w+)", tests)) == set()


def test_every_constant_is_there() -> None:
    constants = {
        name: float(value) for name, value in re.findall(r"#define BUNDLE_(\w+) \(?([-\d.]+)", HEADER)
    }
    assert {constants.pop(name) for name in list(constants) if name.startswith("ERROR_")} == BY_CODE.keys()
    others = {"UNKNOWN_BOUND": bundleopt.UNKNOWN_BOUND, "MAX_DIMENSION": bundleopt.MAX_DIMENSION}
    assert constants == dict(bundleopt.Status.__members__) | others
    assert all(f"{status}" == status.name.lower() for status in bundleopt.Status)


def test_every_vector_has_its_length() -> None:
    names = re.findall(r"^result (\w+) vector", (ROOT / "tests/boundary/abi.txt").read_text(), re.M)
    solver = bundleopt.Solver(START, components=2, constraints=4)
    for _ in range(5):
        solver.add_linear_constraint([0], [1], upper=9)
    for _, x in zip(range(3), solver.requests(), strict=False):
        for function in range(6):
            f, g = distance(x)
            solver.supply_sparse(function, f - 100, range(3), g)
    solver.step()
    assert "point" in names
    for name in names:
        solver.get_vector(name)


def test_no_modules_import_each_other() -> None:
    """Imports for the type checker alone count too."""
    imports = {
        path.stem: re.findall(r"^ *from \.(\w+) import", path.read_text(), re.M)
        for path in Path(bundleopt.__file__).parent.glob("*.py")
    }
    assert list(graphlib.TopologicalSorter(imports).static_order())[-1] == "__init__"


def test_the_reference_has_every_signature() -> None:
    def entries(page: str) -> set[str]:
        return set(re.findall(r"^#+ (\S+)$", (ROOT / "docs/reference/signatures" / page).read_text(), re.M))

    methods = {name for name in dir(bundleopt.Solver) if not name.startswith("_")} - {"status"}
    assert {*bundleopt.__all__, *(f"Solver.{name}" for name in methods)} <= entries("python.md")
    assert entries("c.md") >= FUNCTIONS
    shared = methods & {name.removeprefix("bundle_") for name in FUNCTIONS}
    assert {f"Solver::{name}" for name in shared - {"clone"}} <= entries("cpp.md")
    assert {f"solver%{name}" for name in shared if not name.startswith("get_")} <= entries("fortran.md")
